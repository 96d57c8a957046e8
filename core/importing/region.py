"""A region's files as a study."""

from .draft import Draft
from .interview import Interview
from .uploads import Uploads


def is_region(uploads: Uploads, interview: Interview) -> bool:
    return len(uploads.files) > 1


def read_region(uploads: Uploads, interview: Interview) -> Draft | None:
    raise NotImplementedError
