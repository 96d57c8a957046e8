"""`python -m benchmarks [NAME ...]` prints a Markdown table of the results."""

import sys
from importlib import import_module

NAMES = [
    "sliders",
    "reader",
    "importing",
    "accessibility",
    "estimation",
    "mixed",
    "regions",
    "policies",
    "intervals",
    "appraisal",
    "brief",
    "horizon_slider",
    "challenge_slider",
    "viewers",
    "cold_start",
    "growth",
]

print("| Measure | Modal Split | Peer or floor | Ratio | Target |\n|---|---|---|---|---|")
missed = False
for name in sys.argv[1:] or NAMES:
    for result in import_module(f"benchmarks.{name}").measure():
        print(result.row(), flush=True)
        missed |= not result.met
sys.exit(missed)
