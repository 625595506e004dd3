"""A base for tests that work a page in Chromium with real input: a mouse and keyboard, or a finger on a phone."""

import json
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

from browser import harness
from playwright.sync_api import Locator, Page, sync_playwright

DESKTOP = {"viewport": {"width": 1200, "height": 800}}
PHONE = {"viewport": {"width": 390, "height": 664}, "has_touch": True, "is_mobile": True}

DEEP_PATH = "--protocol sparse --family deep-path --n 128 --m 4*n"
NECKLACE = "--protocol regular --family jammed-necklace --n 48 --delta 5"
FAILING = "--protocol selector --diameter 2 --family jammed-path --n 40 --m 160"


class DeviceTest(unittest.TestCase):
    """A test fails if a script of the page throws."""

    page_name = "run.html"

    @classmethod
    def setUpClass(cls):
        playwright = cls.enterClassContext(sync_playwright())
        executable = shutil.which("chromium") or shutil.which("chromium-browser")
        cls.browser = playwright.chromium.launch(executable_path=executable)
        cls.addClassCleanup(cls.browser.close)

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.errors = []
        self.addCleanup(lambda: self.assertEqual(self.errors, []))

    def trace(self, arguments: str, name: str = "run.html") -> dict[str, Any]:
        """Writes the trace, and returns the run's row with the `journey` of `--explain`, even if the run fails."""
        try:
            output = harness(self.folder, "run", *arguments.split(), "--trace", name, "--explain", "--format", "json")
        except subprocess.CalledProcessError as failure:
            output = failure.stdout
            self.assertEqual(json.loads(output)["status"], "incomplete")
        return json.loads(output)

    def address(self, fragment: str = "") -> str:
        return (self.folder / self.page_name).as_uri() + fragment

    def open(self, device: dict[str, Any], fragment: str = "") -> Page:
        context = self.browser.new_context(**device)
        self.addCleanup(context.close)
        page = context.new_page()
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.goto(self.address(fragment))
        return page


def press(device: dict[str, Any], target: Locator) -> None:
    """With a finger if the device has touch, and else with the mouse."""
    if device.get("has_touch"):
        target.tap()
    else:
        target.click()


def marked(page: Page, kind: str) -> list[int]:
    """The nodes that stand out in the drawing with a mark of this kind, ascending."""
    marks = page.locator(f"#network .emphasis .{kind}")
    return sorted(marks.evaluate_all("(marks) => marks.map((mark) => Number(mark.dataset.node))"))


def go_to_round(page: Page, text: str | int) -> None:
    page.fill("#round-box", str(text))
    page.press("#round-box", "Enter")
