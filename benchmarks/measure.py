"""Timing, and the line that each benchmark reports."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

from .rig import ROOT


@dataclass(frozen=True)
class Result:
    name: str
    ours: float
    theirs: float
    against: str
    at_most: float | None = None  # ours over theirs
    at_least: float | None = None  # theirs over ours
    unit: str = "ms"

    @property
    def met(self) -> bool:
        if self.at_least is not None:
            return self.theirs >= self.at_least * self.ours
        return self.at_most is None or self.ours <= self.at_most * self.theirs

    def row(self) -> str:
        if self.at_least is not None:
            ratio, target = f"{self.theirs / self.ours:.1f}× as fast", f"≥ {self.at_least:g}×"
        else:
            ratio = f"{self.ours / self.theirs:.2f}×"
            target = "" if self.at_most is None else f"≤ {self.at_most:g}×"
        ours, theirs = (
            f"{v:,.{0 if v >= 20 else 1}f} {self.unit}" for v in (self.ours, self.theirs)
        )
        return (
            f"| {self.name} | {ours} | {self.against}: {theirs} | {ratio} | "
            f"{target}{'' if self.met else ' **missed**'} |"
        )


def milliseconds(
    work: Callable[[], object],
    repeats: int = 5,
    warm: bool = True,
    clock: Callable[[], float] = time.perf_counter,
) -> float:
    """The median of several runs."""
    if warm:
        work()
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(1000 * (clock() - start))
    return statistics.median(times)


def require(condition: object, fault: str) -> None:
    """A quick wrong answer is no result."""
    if not condition:
        raise RuntimeError(fault)


def peak_megabytes(setup: str, work: str, python: str = sys.executable) -> float:
    """How far `work` raises a fresh process's memory above what `setup` left. Linux only."""
    script = f"""{setup}
def memory(field):
    return next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith(field))
open("/proc/self/clear_refs", "w").write("5")
before = memory("VmRSS")
{work}
print((memory("VmHWM") - before) / 1000)
"""
    return float(subprocess.check_output([python, "-c", script], cwd=ROOT).split()[-1])
