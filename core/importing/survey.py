"""A survey as a study that is ready to estimate."""

from .draft import Draft
from .interview import Interview
from .uploads import Uploads


def read_survey(uploads: Uploads, name: str, interview: Interview) -> Draft | None:
    raise NotImplementedError
