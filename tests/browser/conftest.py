import os
import re
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from benchmarks.rig import DASHBOARD, NO_BROWSER, chromium, find_browser, serving

expect.set_options(timeout=25_000)

_FIGURES = '.ms-headline, .ms-big, .ms-figures, .ms-bar, table, [data-testid="stMarkdown"]'
_FIGURES += ', [class*="st-key-way"]'  # the policies that would reach a target


class Visitor:
    """One person at one browser."""

    def __init__(self, page):
        self.page = page
        self.clicks = 0
        self.headline = page.locator(".ms-headline").first
        self.figures = page.locator(_FIGURES).filter(visible=True)

    def settle(self):
        self.page.wait_for_timeout(250)
        self.page.wait_for_selector('[data-test-script-state="notRunning"]')

    def reads(self, text):
        expect(self.headline).to_contain_text(text)
        self.settle()

    def sees(self, text):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()
        self.settle()

    def is_warned(self, code):
        """The caveat that leads has this code."""
        expect(self.page.locator(".ms-caveat").first).to_have_attribute("data-code", code)
        self.settle()

    def click(self, name, role="button", settle=True):
        self.clicks += 1
        self.page.get_by_role(role, name=name).filter(visible=True).first.click()
        if settle:
            self.settle()

    def goes_to(self, title):
        self.click(title, "link")

    def opens(self, tab):
        self.click(tab, "tab")

    def chooses(self, label, option):
        # A list closes when the page scrolls, so scroll first, once any form has slid open.
        box = self.page.get_by_role("combobox", name=label).first
        box.wait_for()
        self.page.wait_for_function(
            "document.getAnimations().every((a) => a.playState !== 'running'"
            " || a.effect.getTiming().iterations === Infinity)"
        )
        box.scroll_into_view_if_needed()
        self.settle()
        self.click(label, "combobox")
        self.click(option, "option")

    def answers(self, question, option):
        """Settle a doubt that shows its options."""
        self.clicks += 1
        self.page.get_by_role("radiogroup", name=question).get_by_text(option).first.click()
        self.settle()

    def writes(self, question, text):
        self.clicks += 1
        box = self.page.get_by_role("textbox", name=question).filter(visible=True).first
        box.fill(str(text))
        box.press("Enter")
        self.settle()

    def counts_all_travel(self):
        self.answers("What do these trips cover", "All travel")

    def types(self, label, value):
        box = self.page.get_by_label(label, exact=True).filter(visible=True).first
        box.fill(str(value))
        box.press("Enter")
        self.settle()

    def sets(self, lever, value):
        self.types(f"{lever}, exact value", value)

    def keeps(self, name=None, button="Keep it"):
        self.click("Keep")
        if name:
            self.page.get_by_role("textbox", name="Name", exact=True).fill(name)
        self.click(button)
        expect(self.page.get_by_role("button", name=button)).to_have_count(0)

    def unfolds(self, title):
        self.page.get_by_text(title, exact=True).click()
        self.settle()

    def reloads(self):
        self.settle()
        self.page.reload()

    def opens_another_tab(self):
        """At the same address, in the same browser."""
        other = Visitor(self.page.context.new_page())
        other.page.goto(self.page.url)
        return other

    def notes_figures(self):
        expect(self.figures.first).to_be_visible()
        self.settle()
        return self.figures.all_text_contents()

    @contextmanager
    def changing_figures(self):
        """What is done inside must change a figure on screen."""
        before = self.notes_figures()
        yield
        expect(self.figures).not_to_have_text(before)
        self.settle()

    def slider(self, lever):
        return self.page.get_by_role("slider", name=lever, exact=True)

    def drags(self, lever, to, release=True):
        box = self.slider(lever).bounding_box()
        self.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        self.page.mouse.down()
        self.page.mouse.move(box["x"] + box["width"] * to, box["y"] + box["height"] / 2, steps=4)
        if release:
            self.page.mouse.up()

    def uploads(self, files, place=0):
        payload = [
            {"name": name, "mimeType": "application/octet-stream", "buffer": data}
            for name, data in files.items()
        ]
        self.page.locator('input[type="file"]').nth(place).set_input_files(payload)
        self.settle()

    def downloads(self, name):
        # A brief runs every scenario's ranges and switching values first.
        with self.page.expect_download(timeout=90_000) as started:
            self.click(name, settle=False)
        self.settle()
        return started.value.suggested_filename, started.value.path().read_bytes()

    def fills_row(self, row, cells, x=70):
        """Grids are canvases: click in the row, `x` from the left, and type across it."""
        self.page.locator('[data-testid="stDataFrame"]').first.click(
            position={"x": x, "y": 35 * row + 52}
        )
        editor = self.page.locator("#portal :is(textarea, input)")
        for text in cells:
            self.settle()
            if not editor.count():
                self.page.keyboard.press("Enter")
            editor.fill(text)
            self.page.keyboard.press("Tab")
        self.settle()

    def opens_every_tab(self, inner=False):
        for tab in self.page.get_by_role("tablist").nth(int(inner)).get_by_role("tab").all():
            tab.click()
            self.settle()
            expect(self.page.locator('[data-testid="stException"]')).to_have_count(0)


@pytest.fixture(scope="session")
def browser():
    if find_browser() is None and not os.environ.get("CI"):
        pytest.skip(NO_BROWSER)
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server(browser):
    with serving(DASHBOARD) as running:
        yield running


@pytest.fixture
def visit(browser, request):
    """Open a page in a fresh browser. No visit may raise an error or reach beyond this machine."""
    pages, faults = [], []

    def note_request(sent):
        outside = re.match(r"https?://(?!(localhost|127\.0\.0\.1)[:/])", sent.url)
        if outside and "/oauth2/" not in sent.frame.url:  # the mock sign-in page is not ours
            faults.append(sent.url)

    def open_page(address="", width=1366, height=768, **options):
        if "://" not in address:
            address = f"{request.getfixturevalue('server').url}/{address}"
        page = browser.new_context(
            viewport={"width": width, "height": height}, **options
        ).new_page()
        page.set_default_timeout(25_000)
        page.on("request", note_request)
        page.on("pageerror", lambda error: faults.append(str(error)))
        pages.append(page)
        page.goto(address)
        return Visitor(page)

    yield open_page
    for page in pages:
        faults += page.locator('[data-testid="stException"]').all_inner_texts()
        page.context.close()
    assert faults == []
