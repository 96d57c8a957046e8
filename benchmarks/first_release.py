"""The first release, checked out beside this one and timed in a process of its own."""

import io
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .rig import ROOT

COMMIT = "b03ec6f"


@contextmanager
def first_release() -> Iterator[Path]:
    packed = subprocess.check_output(["git", "archive", COMMIT, "core", "data"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(packed)) as tar:
        tar.extractall(folder, filter="data")
        yield Path(folder)


def timed_in(checkout: Path, setup: str, work: str, repeats: int) -> tuple[float, float]:
    """The median milliseconds of an expression, and its last value."""
    script = f"""from core import *
import statistics, time
{setup}
times = []
for _ in range({repeats}):
    start = time.perf_counter()
    value = {work}
    times.append(1000 * (time.perf_counter() - start))
print(statistics.median(times), value)
"""
    time, value = subprocess.check_output([sys.executable, "-c", script], cwd=checkout).split()
    return float(time), float(value)
