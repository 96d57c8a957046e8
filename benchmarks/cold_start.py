"""From starting the command to the first answer in a browser, against a bare Streamlit app."""

import statistics
import time
from collections.abc import Iterator

from playwright.sync_api import Browser

from .measure import Result
from .rig import DASHBOARD, chromium, serving
from .sliders import FLOOR, FLOOR_SETTINGS, opened


def _first_answer(browser: Browser, command: list[str], answer: str) -> float:
    start = time.perf_counter()
    with (
        serving(command, env=FLOOR_SETTINGS | {"PYTHONDONTWRITEBYTECODE": ""}) as server,
        opened(browser, server.url) as page,
    ):
        page.wait_for_function(f"document.querySelector({answer!r})")
        return 1000 * (time.perf_counter() - start)


def measure() -> Iterator[Result]:
    with chromium() as browser:
        apps = (DASHBOARD, ".ms-headline"), (FLOOR, '[data-testid="stText"]')
        runs = [[_first_answer(browser, *app) for app in apps] for _ in range(6)]
    ours, floor = (statistics.median(times) for times in zip(*runs[1:], strict=True))
    yield Result("Cold start to the first answer", ours, floor, "bare app", at_most=1.5)
