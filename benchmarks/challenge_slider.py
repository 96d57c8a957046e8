"""A challenge's slider on the growing corridor, against a bare Streamlit slider."""

from collections.abc import Iterator
from urllib.parse import urlencode

from core.hosting import BUNDLED
from core.storage.library import open_published
from core.storage.links import link_to
from core.work.work import Work

from .measure import Result
from .rig import DASHBOARD, chromium, serving
from .sliders import floor_ms, opened, timed_moves

_WEIGHING = 800  # ms between moves, in which a release weighs every option again


def measure() -> Iterator[Result]:
    """The metro in 2035. The value of time is the dearest to move, since it recalibrates."""
    study = open_published("growing_corridor")
    work = Work.on(study).on_levers(study.scenario("metro")).with_settings(year=2035)
    link = link_to(work, BUNDLED)
    assert link is not None
    with chromium() as browser:
        floor = floor_ms(browser)
        with serving(DASHBOARD) as server:
            for name in ("Growth in trips", "Value of time"):
                with opened(browser, f"{server.url}?{urlencode({'s': link.text()})}") as page:
                    page.get_by_role("button", name="Challenge it").click()
                    page.get_by_text("Model checks").wait_for()
                    rail = f'.ms-rail:has(input[aria-label="{name}"])'
                    text, _ = timed_moves(page, rail, ".ms-figures", ".ms-bars", rest=_WEIGHING)
                yield Result(f"Challenge to answer, {name.lower()}", text, floor, "bare slider", 4)
