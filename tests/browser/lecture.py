"""The lecture's corridor, whose figures can be checked by hand."""

from benchmarks.rig import link_text
from core.hosting import BUNDLED
from core.storage.library import open_published
from core.study.schema import Scenario


def on_lecture(page=""):
    """The address of a page that opens on it."""
    study = open_published("two_wheeler_and_bus")
    return f"{page}?s={link_text(study, Scenario(), study.definition.scenarios, BUNDLED)}"
