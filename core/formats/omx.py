"""OMX: square matrices under /data in an HDF5 file, and zone ids under /lookup."""

import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import h5py
import numpy as np

from .. import limits
from ..arrays import Array
from ..errors import InputError, listed, suggestion
from ..tables.table import as_label
from ..zones.matrices import Matrices
from ..zones.zones import WhichLookup, positions

BY_POSITION = "none"
_IF_IN_ORDER = "If its rows are those zones in ascending order, say so."
_BY_POSITION_HINT = f"set the 'lookup' option to {BY_POSITION}"


def read_omx(
    source: Path | bytes, file: str, zones: Sequence[str] | None, lookup: str | None
) -> Matrices:
    """Reads the names and zones now, and a matrix only when it is asked for."""
    with _opened(source, file) as omx:
        matrices = _datasets(omx, "data", file)
        shapes = {name: matrix.shape for name, matrix in matrices.items()}
        stored = {name: matrix.name for name, matrix in matrices.items()}
        if not shapes:
            raise InputError(f"{file} holds no matrices under /data. Export it again as OMX.")
        first, shape = next(iter(shapes.items()))
        for name, other in shapes.items():
            if other != shape or len(other) != 2 or other[0] != other[1]:
                beside = f", and '{first}' is {_size(shape)}" if other != shape else ""
                raise InputError(
                    f"{file}: '{name}' is {_size(other)}{beside}. Matrices must be square and of one size."
                )
        limits.check_count(file, shape[0], limits.ZONES, "zones")
        lookups = _lookups(omx, file, shape[0])
        extremes = {name: _extremes(matrix.dtype) for name, matrix in matrices.items()}
    labels, how = _zone_labels(file, shape[0], lookups, zones, lookup)

    def read(name: str, dtype: type[np.floating]) -> Array:
        with _opened(source, file) as omx:
            matrix = omx[stored[name]]
            if matrix.dtype.kind not in "iufb":
                raise InputError(f"{file}: '{name}' does not hold numbers. Pick another matrix.")
            values = matrix[()] if matrix.dtype.kind == "b" else matrix.astype(dtype)[()]
            values = values.astype(dtype, copy=False)
            blank = np.ravel(matrix.attrs.get("NA", []))
            if blank.size == 1 and blank.dtype.kind in "iuf" and blank[0] != 0:
                # The attribute is often a double, which float32 cells hold only roughly.
                with np.errstate(over="ignore"):
                    stored_as = blank.astype(matrix.dtype) if matrix.dtype.kind == "f" else blank
                    values[values == stored_as.astype(dtype)[0]] = np.nan
            return values

    return Matrices(
        file,
        labels,
        list(shapes),
        read,
        f"Read {len(shapes):,} matrices of {shape[0]:,} zones from {file}; {how}.",
        extremes=extremes,
    )


def lookups_in(source: Path | bytes, file: str) -> tuple[int, dict[str, list[str]]]:
    """The number of zones, and the lookups that have an id for each."""
    with _opened(source, file) as omx:
        shapes = [matrix.shape for matrix in _datasets(omx, "data", file).values()]
        size = shapes[0][0] if shapes and shapes[0] else 0
        lookups = _lookups(omx, file, size) if 0 < size <= limits.ZONES else {}
    return size, {name: ids for name, ids in lookups.items() if len({*ids}) == size}


def possible_ids(source: Path | bytes, file: str, lookup: str | None) -> list[list[str]]:
    """Each list that could be the file's zone ids. Its rows' numbers are no evidence."""
    lookups = lookups_in(source, file)[1]
    return [] if lookup == BY_POSITION else [lookups[n] for n in lookups if lookup in (None, n)]


def _lookups(omx: Any, file: str, size: int) -> dict[str, list[str]]:
    return {
        name: _labels(ids[()].ravel())
        for name, ids in _datasets(omx, "lookup", file).items()
        if ids.shape in ((size,), (size, 1), (1, size)) and ids.nbytes < limits.STUDY_BYTES
    }


def _extremes(dtype: np.dtype[Any]) -> tuple[float, ...]:
    if dtype.kind not in "iuf":
        return ()
    span = np.finfo(dtype) if dtype.kind == "f" else np.iinfo(dtype)
    return tuple(float(end) for end in (span.min, span.max) if end)


def write_omx(
    target: Path | BinaryIO,
    zones: Sequence[str],
    names: Sequence[str],
    blocks: Iterator[tuple[slice, Array]],
    dtype: Any,
) -> None:
    """`blocks` gives rows of all the matrices at once, so that none has to be held whole."""
    size = len(zones)
    with h5py.File(target, "w") as omx:
        omx.attrs.update(
            OMX_VERSION=np.bytes_("0.2"),
            OMX_CREATED_WITH=np.bytes_("Modal Split"),
            SHAPE=np.array([size, size], "i4"),
        )
        data, chunks = omx.create_group("data"), (max(1, min(size, 65_536 // size)), size)
        matrices = [
            data.create_dataset(
                name.replace("/", "_"),
                (size, size),
                dtype,
                chunks=chunks,
                compression="gzip",
                compression_opts=1,
                shuffle=True,
            )
            for name in names
        ]
        for rows, values in blocks:
            for matrix, part in zip(matrices, values, strict=True):
                matrix[rows] = part
        # Ids stay text if a number would lose something, such as a leading zero.
        whole = all(
            zone.isascii() and zone.isdigit() and len(zone) < 19 and str(int(zone)) == zone
            for zone in zones
        )
        ids = np.array([int(zone) if whole else zone.encode() for zone in zones])
        omx.create_group("lookup").create_dataset(
            "zone", data=ids.astype("i4") if whole and ids.max() < 2**31 else ids
        )


@contextmanager
def _opened(source: Path | bytes, file: str) -> Iterator[Any]:
    try:
        with h5py.File(io.BytesIO(source) if isinstance(source, bytes) else source, "r") as omx:
            yield omx
    except (OSError, KeyError, RuntimeError, TypeError) as error:
        raise InputError(
            f"{file} cannot be read as OMX ({error}). Export it again, with zlib compression."
        ) from None


def _datasets(omx: Any, group: str, file: str) -> dict[str, Any]:
    def own(parent: Any, name: str | bytes) -> Any:
        """HDF5 has three ways to point at another file. None is followed."""
        # h5py's own `get` fails on a name that is not UTF-8.
        link = parent.id.links.get_info(name if isinstance(name, bytes) else name.encode())
        found = parent[name] if link.type == h5py.h5l.TYPE_HARD else None
        if found is None or (
            isinstance(found, h5py.Dataset) and (found.is_virtual or found.external)
        ):
            raise InputError(
                f"{file}: '{_text(name)}' is a link to data elsewhere. "
                "Export the matrices into the file itself."
            )
        return found

    if group not in list(omx) or not isinstance(folder := own(omx, group), h5py.Group):
        return {}
    items = ((_text(name), own(folder, name)) for name in folder)
    return {name: item for name, item in items if isinstance(item, h5py.Dataset)}


def _text(stored: str | bytes) -> str:
    """Windows programs write names and ids in their own code page."""
    if isinstance(stored, str):
        return stored
    try:
        return stored.decode()
    except UnicodeDecodeError:
        return stored.decode("cp1252", "replace")


def _size(shape: tuple[int, ...]) -> str:
    return " × ".join(map(str, shape))


def _labels(ids: Array) -> list[str]:
    return [as_label(_text(x) if isinstance(x, bytes) else x) for x in ids.tolist()]


def _zone_labels(
    file: str,
    size: int,
    lookups: Mapping[str, list[str]],
    zones: Sequence[str] | None,
    stated: str | None,
) -> tuple[list[str], str]:
    ids = {name: labels for name, labels in lookups.items() if len(set(labels)) == size}
    if stated not in (None, BY_POSITION, *ids):
        raise InputError(
            f"{file} has no lookup '{stated}' with one id for each zone. "
            f"{suggestion(str(stated), [*ids, BY_POSITION])}"
        )
    if stated != BY_POSITION and ids:
        if stated is None and zones is not None:
            matched = {
                name: int((positions(labels, zones) >= 0).sum()) for name, labels in ids.items()
            }
            if 2 * max(matched.values()) < min(size, len(zones)):
                raise WhichLookup(
                    f"{file}: the lookup {listed(map(repr, ids))} does not hold the zone table's "
                    f"ids ({listed(zones, 3)}).",
                    _IF_IN_ORDER,
                    hint=_BY_POSITION_HINT,
                )
            ids = {name: ids[name] for name in ids if matched[name] == max(matched.values())}
        if stated is None and len({tuple(labels) for labels in ids.values()}) > 1:
            raise WhichLookup(
                f"{file}: each of {listed(map(repr, ids))} could be the zone ids.",
                "Say which.",
                list(ids),
                hint="the 'lookup' option",
            )
        name = stated or next(iter(ids))
        return ids[name], f"zones are from the lookup '{name}'"
    if zones is not None and len(zones) != size:
        raise InputError(
            f"{file} has {size:,} zones and no lookup of their ids, but the zone table has "
            f"{len(zones):,}. Make them agree."
        )
    numbered = [[str(n) for n in range(start, start + size)] for start in (1, 0)]
    if (
        zones is None
        or stated == BY_POSITION
        or any((positions(zones, n) >= 0).all() for n in numbered)
    ):
        labels = list(zones or numbered[0])
        return (
            labels,
            f"with no lookup of ids, its rows are zones {labels[0]} to {labels[-1]} in order",
        )
    raise WhichLookup(
        f"{file} has no lookup of zone ids, and the zone table is not numbered 1 to {size}.",
        _IF_IN_ORDER,
        hint=_BY_POSITION_HINT,
    )
