"""From moving a slider to the changed headline and chart, against a bare Streamlit slider."""

import statistics
import sys
from collections.abc import Iterator

from playwright.sync_api import Browser, Page

from core.cli.serve import NO_FRAMING_SITE

from .measure import Result, require
from .rig import DASHBOARD, ROOT, chromium, serving

# The floor gets our own settings, so that the comparison flatters nobody.
FLOOR = [
    sys.executable,
    "-m",
    "streamlit",
    "run",
    str(ROOT / "benchmarks/floor/bare.py"),
    "--server.port={port}",
]
FLOOR += ["--server.headless=true", "--server.fileWatcherType=none"]
FLOOR_SETTINGS = dict([NO_FRAMING_SITE])
_MOVES = 40
_STUDIES = {
    "city corridor": "City corridor",
    "lecture's corridor": "Two-wheeler and city bus",
    "nested Bay Area": "1990",
}

# Each time runs from the event that sends the value to the first frame that shows the change.
# Our slider sends as soon as it is pressed, so timing it from the release would flatter it.
_WATCH = """([text, chart, sends]) => {
  const read = (selector) => document.querySelector(selector)?.innerHTML;
  const before = [read(text), read(chart)];
  window.timing = new Promise((resolve) => addEventListener(sends, (event) => {
    const seen = {text: null, chart: null, blank: false};
    const frame = () => {
      const since = performance.now() - event.timeStamp;
      seen.blank ||= !read(text) || !read(chart);
      if (seen.text === null && read(text) !== before[0]) seen.text = since;
      if (seen.chart === null && read(chart) !== before[1]) seen.chart = since;
      (seen.text && seen.chart) || since > 20000 ? resolve(seen) : requestAnimationFrame(frame);
    };
    requestAnimationFrame(frame);
  }, {capture: true, once: true}));
}"""


def timed_moves(
    page: Page, rail: str, text: str, chart: str, sends: str = "pointerdown", rest: int = 200
) -> tuple[float, float]:
    """Median milliseconds to the changed text and to the changed chart, with `rest` between moves."""
    page.wait_for_selector(chart)
    page.wait_for_timeout(1000)
    box = page.locator(rail).first.bounding_box()
    assert box is not None
    seen = []
    for move in range(_MOVES + 3):
        page.mouse.move(
            box["x"] + box["width"] * (0.1 + move * 0.37 % 0.8), box["y"] + box["height"] / 2
        )
        page.evaluate(_WATCH, [text, chart, sends])
        page.mouse.down()
        page.wait_for_timeout(60)
        page.mouse.up()
        seen.append(page.evaluate("window.timing"))
        require(seen[-1]["text"] and seen[-1]["chart"], "A move changed nothing.")
        page.wait_for_timeout(rest)
    require(not any(s["blank"] for s in seen), "The answer blanked during a move.")
    return statistics.median(s["text"] for s in seen[3:]), statistics.median(
        s["chart"] for s in seen[3:]
    )


def opened(browser: Browser, url: str) -> Page:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(url)
    return page


def floor_ms(browser: Browser) -> float:
    with serving(FLOOR, env=FLOOR_SETTINGS) as server, opened(browser, server.url) as page:
        text = '[data-testid="stText"]'
        rail = '[data-testid="stSlider"] [role="group"] > div'
        return timed_moves(page, rail, text, text, "pointerup")[0]


def measure() -> Iterator[Result]:
    with chromium() as browser:
        floor = floor_ms(browser)
        with serving(DASHBOARD) as server:
            for name, title in _STUDIES.items():
                with opened(browser, server.url) as page:
                    page.get_by_role("combobox", name="Study").click()
                    page.get_by_role("option", name=title).click()
                    page.locator(".ms-question", has_text=title).wait_for()
                    text, chart = timed_moves(page, ".ms-rail", ".ms-headline", ".ms-bars")
                yield Result(f"Slider to headline, {name}", text, floor, "bare slider", at_most=2)
                yield Result(f"Slider to chart, {name}", chart, floor, "bare slider", at_most=4)
