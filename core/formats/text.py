"""Bytes to text, for tables and study files alike."""

import codecs
import re
from typing import NamedTuple

from ..errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32", "UTF-32"),
    (codecs.BOM_UTF32_BE, "utf-32", "UTF-32"),
    (codecs.BOM_UTF8, "utf-8-sig", "UTF-8"),
    (codecs.BOM_UTF16_LE, "utf-16", "UTF-16"),
    (codecs.BOM_UTF16_BE, "utf-16", "UTF-16"),
)
_CODE_PAGES = [f"cp{n}" for n in (*range(1250, 1259), 874, 932, 949, 950)] + ["gb18030"]


class Encoding(NamedTuple):
    codec: str
    label: str
    guessed: bool = False  # judged from the letters, so it may be wrong


def decode(data: bytes, name: str, encoding: str | None = None) -> tuple[str, Encoding]:
    """The text, with \\n line ends and no closing Ctrl-Z, and its encoding."""
    found = Encoding(encoding, encoding) if encoding else _detect(data)
    try:
        text = data.decode(found.codec)
    except LookupError:
        raise InputError(f"'{encoding}' is not an encoding. Try utf-8 or cp1252.") from None
    except UnicodeError:
        raise InputError(
            f"{name} is not readable as {found.label} text. Save it as UTF-8, or name its code page "
            "(the 'encoding' option)."
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x00")
    if "\x1a" in text[-4:]:
        text = text[: text.rindex("\x1a")]
    if "\x00" in text:
        raise InputError(f"{name} is not a text file. Save it again as CSV, xlsx or a study file.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text, found


def opening(data: bytes) -> str:
    """The first lines, well enough to tell a format by."""
    codec = next((codec for mark, codec, _ in _MARKS if data.startswith(mark)), "latin-1")
    return re.sub(r"\r+\n?", "\n", data[:20_000].decode(codec, "replace"))


def _detect(data: bytes) -> Encoding:
    for mark, codec, label in _MARKS:
        if data.startswith(mark):
            return Encoding(codec, label)
    head = data[:2000]
    if head.count(0) > len(head) / 5:
        big_endian = head[::2].count(0) > head[1::2].count(0)
        return Encoding("utf-16-be" if big_endian else "utf-16-le", "UTF-16")
    try:
        if not data.isascii():
            data.decode("utf-8")
    except UnicodeDecodeError:
        page = guessed_code_page(data)
        return Encoding(page, f"Windows code page {page.removeprefix('cp')}", guessed=True)
    return Encoding("utf-8", "UTF-8")


def guessed_code_page(data: bytes) -> str:
    # Detectors guess wildly from a few accents. Lone high bytes are Western; whole words are not.
    if not re.search(rb"[\x80-\xff]{4}", data) and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    lines = re.findall(rb"(?m)^.*[\x80-\xff].*$", data[:1_000_000])
    words = b" ".join(re.findall(rb"[^,;\t\d\"]*[\x80-\xff][^,;\t\"]*", b"\t".join(lines)[:50_000]))
    best = from_bytes(words or data, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
