"""A slider in a horizon year, against the same slider in the base year."""

import statistics
from collections.abc import Iterator
from urllib.parse import urlencode

from playwright.sync_api import Browser

from core.hosting import BUNDLED
from core.storage.library import open_published
from core.storage.links import link_to
from core.work.work import Work

from .measure import Result, require
from .rig import DASHBOARD, chromium, serving
from .sliders import opened, timed_moves

_BASE, _HORIZON = 2025, 2035


def _headline_ms(browser: Browser, url: str, year: int) -> float:
    work = Work.on(open_published("growing_corridor"))
    link = link_to(work.with_settings(year=None if year == _BASE else year), BUNDLED)
    assert link is not None
    with opened(browser, f"{url}?{urlencode({'s': link.text()})}") as page:
        text, _ = timed_moves(page, ".ms-rail", ".ms-headline", ".ms-bars")
        shown = page.locator(".ms-question, .ms-headline").all_inner_texts()
    require((str(_HORIZON) in " ".join(shown)) == (year == _HORIZON), "It shows another year.")
    return text


def measure() -> Iterator[Result]:
    """Each year twice, in mirrored order, so that a drift in the machine's speed cancels."""
    times: dict[int, list[float]] = {_BASE: [], _HORIZON: []}
    with chromium() as browser, serving(DASHBOARD) as server:
        for year in (_BASE, _HORIZON, _HORIZON, _BASE):
            times[year].append(_headline_ms(browser, server.url, year))
    base, horizon = map(statistics.mean, times.values())
    yield Result(f"Slider in {_HORIZON}, growing corridor", horizon, base, "in the base year", 1.2)
