"""An outcome's notes, by their codes."""


def remarks(outcome):
    """Each note's values, by its code."""
    return {note.code: note.values for note in outcome.remarks}
