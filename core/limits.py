"""Sizes past which input is refused before memory is spent on it."""

from .errors import InputError

MEGABYTE = 1_000_000

FILE_BYTES = 2_000 * MEGABYTE
UNPACKED_BYTES = 4_000 * MEGABYTE
STUDY_BYTES = 2 * MEGABYTE
ROWS = 30_000_000
COLUMNS = 10_000
SHEET_CELLS = 50_000_000
ZONES = 10_000
BOUNDARY_BYTES = 300 * MEGABYTE
OUTLINES = 200_000
STOPS = 100
LINES = 5  # in one scenario
MATRIX_BYTES = 12_000 * MEGABYTE
REMEMBERED_BYTES = 2_000 * MEGABYTE
RECENT_BYTES = 128 * MEGABYTE
MODES = 40
TERMS = 400
RANDOM_WEIGHTS = 12
DRAWS = 10_000
SEGMENTS = 100
CHANGES = 500
HORIZONS = 4
TARGETS = 6
LINK_LENGTH = 16_000
PAGE_LINK_LENGTH = 12_000  # with the study's, it fits the 32 kB that proxies allow
NAME_LENGTH = 120  # that she can type for a study or a scenario
UNDO_STEPS = 100
SAVED_STUDIES = 500  # of one visitor
# In all of a link's scenarios together. Text packs so well that its length bounds none of these.
LINK_SCENARIOS = 100
LINK_CHANGES = 2_000
LINK_NEW_MODES = 400
LINK_ZONES = 50_000
LINK_FORMULAS = 500
LINK_TEXT_MATCHES = 250
LINK_ATTRIBUTES = 100
LINK_VALUES = 100_000
LINK_NAME_LENGTH = 500
LINK_TEXT_LENGTH = 10_000
EXPRESSION_LENGTH = 1_000
EXPRESSION_DEPTH = 60
EXPRESSION_PARTS = 5_000


def check_bytes(name: str, size: int, limit: int, verb: str = "is") -> None:
    if size > limit:
        raise InputError(
            f"{name} {verb} over the limit of {limit // MEGABYTE:,} MB. "
            "Leave out the rows or columns that the study does not use."
        )


def check_count(name: str, count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(
            f"{name} has {count:,} {things}; the limit is {limit:,}. Merge or leave out some."
        )
