"""Where a read-only server applies the rules of core/study/privacy.py."""

from core.errors import withhold_data_when
from core.study.privacy import has_respondents
from core.study.schema import Scenario
from core.study.study import Study

from . import session

withhold_data_when(lambda: session.hosting().read_only)


def aggregates_only(study: Study) -> bool:
    return session.hosting().read_only and has_respondents(study)


def published() -> Study | None:
    """For a viewer, the open study as its file has it, which settles the groups that she may see."""
    work = session.work()
    return (work.published or work.study) if session.hosting().read_only else None


def admit(study: Study, *scenarios: Scenario) -> None:
    """Every scenario that can bring a new condition or formula passes here before it is run."""
    session.desk().admit(study, *scenarios)
