"""Opening files, gzip streams and zips within the size limits, and writing files whole."""

import gzip
import io
import os
import time
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from .. import limits
from ..errors import InputError

# What Windows' own zip folders and other packers write names in, from country to country.
_NAME_ENCODINGS = ["utf-8", "gbk", "cp720", "cp737", "cp775", "cp850", "cp852", "cp857", "cp862"]
_NAME_ENCODINGS += [f"cp{n}" for n in (866, 874, 932, 949, 950, *range(1250, 1259))]
_PAUSES_S = (0.01, 0.02, 0.04, 0.08, 0.15, 0.2, *[0.25] * 6)  # two seconds in all


def read_bytes(path: Path) -> bytes:
    try:
        limits.check_bytes(path.name, path.stat().st_size, limits.FILE_BYTES)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def content(source: Path | bytes) -> bytes:
    return source if isinstance(source, bytes) else read_bytes(source)


def first_bytes(source: Path | bytes) -> bytes:
    """Enough to tell the format by. A path that cannot be read is reported when it is read."""
    if isinstance(source, bytes):
        return source[:8]
    with suppress(OSError), source.open("rb") as file:
        return file.read(8)
    return b""


def gunzip(data: bytes, name: str) -> bytes:
    try:
        # Measure first: the size in a gzip trailer wraps at 4 GB and can be wrong.
        size = 0
        with gzip.open(io.BytesIO(data)) as stream:
            while piece := stream.read(1 << 24):
                size += len(piece)
                limits.check_bytes(name, size, limits.UNPACKED_BYTES, "unpacks to")
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error):
        raise _damaged(name) from None


@contextmanager
def open_zip(data: bytes, name: str) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            limits.check_bytes(name, size, limits.UNPACKED_BYTES, "unpacks to")
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeDecodeError):
        raise _damaged(name) from None


def spellings(member: str) -> Iterator[str]:
    """What a name in a zip may stand for. Unless it is flagged as UTF-8, it was read as cp437."""
    for encoding in _NAME_ENCODINGS:
        with suppress(UnicodeError):
            yield member.encode("cp437").decode(encoding)


def replace_patiently(source: Path, target: Path) -> None:
    """Rename a file or folder to `target`, trying for two seconds while permission is denied.

    Windows denies it for as long as another reader, such as a virus scanner, has either open.
    """
    for pause in _PAUSES_S:
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    source.replace(target)


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """A scratch path that becomes `path` only if the block ends well."""
    scratch = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        yield scratch
        replace_patiently(scratch, path)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {os.strerror(error.errno) if error.errno else error}. "
            "Check that the folder exists, has room, and that the file is not open elsewhere."
        ) from None
    finally:
        if scratch.exists():
            scratch.unlink()


def write_bytes(path: Path, data: bytes) -> None:
    write_all({path: data})


def write_all(files: Mapping[Path, bytes]) -> None:
    """Write several files, of which none is replaced until all are on the disk."""
    with ExitStack() as stack:
        for path, data in files.items():
            with stack.enter_context(writing(path)).open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())  # or a power cut could leave the new name on an empty file


def zipped(members: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def _damaged(name: str) -> InputError:
    return InputError(f"{name} is damaged, cut short or locked with a password. Save it again.")
