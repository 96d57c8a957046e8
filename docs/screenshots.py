"""Makes the README's pictures from the running dashboard: `python -m docs.screenshots`."""

import io
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page

from benchmarks.rig import DASHBOARD, chromium, serving


def _frame(page: Page) -> Image.Image:
    page.wait_for_timeout(1_500)
    page.wait_for_selector('[data-test-script-state="notRunning"]')
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    return picture.resize((1_024, 576), Image.Resampling.LANCZOS)


def _set(page: Page, lever: str, value: float) -> None:
    box = page.get_by_label(f"{lever}, exact value", exact=True)
    box.fill(str(value))
    box.press("Enter")
    box.blur()


def record(page: Page) -> list[Image.Image]:
    page.locator(".ms-bars").wait_for()
    frames = [_frame(page)]
    for lever, value in (("Bus fare", 10), ("Car charge", 40)):
        _set(page, lever, value)
        frames.append(_frame(page))
    page.get_by_role("combobox", name="Study").click()
    page.get_by_role("option", name="San Francisco").first.click()
    page.get_by_role("radio", name="Cordon charge").click()
    frames.append(_frame(page))
    page.get_by_role("radio", name="Today").click()
    for title in ("New mode", "Intercity", "Diversion"):
        page.get_by_role("link", name=title).click()
        page.wait_for_timeout(2_000)
        frames.append(_frame(page))
    return frames


if __name__ == "__main__":
    with serving(DASHBOARD) as server, chromium() as browser:
        tab = browser.new_page(viewport={"width": 1_366, "height": 768})
        tab.goto(server.url)
        first, *rest = record(tab)
    first.save(
        Path(__file__).with_name("tour.gif"),
        save_all=True,
        append_images=rest,
        duration=2_500,
        loop=0,
    )
