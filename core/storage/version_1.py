"""Reading what version 1 of a page's link, a page's file and the workspace held."""

import hashlib
import json
import re
from contextlib import suppress
from typing import Any

_TABS = {"classical", "diversion", "accessibility", "intercity", "what if", "fit", "equations"}
_TABS |= {"validation tabs"}
_BY_ENDING = {"positions": "positions", "answers": "answers", "taken": "taken", "recipe": "curves"}
_HEADER = re.compile(rb'^(?:\xef\xbb\xbf)?# (\{"name": .*"secret": .*\})\r?\n', re.MULTILINE)


def page_from(raw: Any) -> Any:
    """A page's work in today's shape, where version 1 had every setting in one list of `picks`."""
    if (
        not isinstance(raw, dict)
        or raw.get("format") != 1
        or not isinstance(raw.get("picks"), dict)
    ):
        return raw
    picks, settings = dict(raw["picks"]), dict[str, Any]()
    cover, pairs = picks.pop("cover", {}), picks.pop("pairs in use", {})
    picks.pop("reads the study", None)
    for key, value in picks.items():
        stem, _, ending = key.rpartition(" ")
        if ending in _BY_ENDING:
            field, key = _BY_ENDING[ending], stem
        elif key.startswith("cells of "):
            field, key = "cells", key.removeprefix("cells of ")
        else:
            field = "tabs" if key in _TABS else "choices"
        settings.setdefault(field, {})[key] = value
    rest = {key: value for key, value in raw.items() if key not in ("format", "picks")}
    return rest | {"cover": cover, "settings": settings | {"pairs": pairs}}


def split_header(data: bytes) -> tuple[dict[str, Any], bytes]:
    """What the comment above a saved file says of it, if it has one, and the file without it."""
    if line := _HEADER.search(data):
        with suppress(ValueError):
            return json.loads(line[1]), data[: line.start()] + data[line.end() :]
    return {}, data


def mark_of(text: str) -> str:
    """The mark by which a link found the saved work that it was made from."""
    return hashlib.sha256(text.encode()).hexdigest()[:20]
