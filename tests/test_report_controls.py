"""Works a report in Chromium, with a mouse and keyboard, and with a finger on a phone. HARNESS names the binary."""

from browser import harness
from devices import DESKTOP, PHONE, DeviceTest, press
from playwright.sync_api import Locator, Page, expect


def is_in_sight(cell: Locator) -> bool:
    """Whether all its width is on the screen, with nothing over it."""
    return cell.evaluate(
        """(cell) => {
          const box = cell.getBoundingClientRect();
          const isOnTop = (x) => cell.contains(document.elementFromPoint(x, box.top + box.height / 2));
          return isOnTop(box.left + 2) && isOnTop(box.right - 2);
        }"""
    )


def cell_under(table: Locator, heading: str) -> Locator:
    """In the first row."""
    column = table.locator("th").all_text_contents().index(heading)
    return table.locator("tbody tr").first.locator("td").nth(column)


def bring_into_view(table: Locator) -> None:
    table.evaluate("(table) => scrollBy(0, table.getBoundingClientRect().top - 50)")


def swipe_left(page: Page, table: Locator) -> None:
    start = {"x": 350, "y": table.bounding_box()["y"] + 100}
    session = page.context.new_cdp_session(page)
    session.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [start]})
    for x in range(330, 30, -20):
        session.send("Input.dispatchTouchEvent", {"type": "touchMove", "touchPoints": [start | {"x": x}]})
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


class ReportControlsTest(DeviceTest):
    page_name = "report.html"

    def report(self, study: str) -> None:
        harness(self.folder, "init")
        harness(self.folder, "sweep", f"configs/{study}.toml")
        harness(self.folder, "report", f"results/{study}.csv", "--out", self.page_name)

    def test_a_protocol_and_its_exponent_are_seen_together(self):
        self.report("quick")
        for device in (DESKTOP, PHONE):
            with self.subTest(device=device):
                page = self.open(device)
                table = page.locator(".table", has=page.locator("th", has_text="bound's slope")).first
                heading = table.locator("xpath=ancestor::details[1]/summary")
                press(device, heading)
                expect(table).to_be_hidden()
                press(device, heading)
                bring_into_view(table)
                self.assertTrue(is_in_sight(cell_under(table, "protocol")))
                self.assertTrue(is_in_sight(cell_under(table, "exponent")))

    def test_the_table_of_networks_comes_first_and_a_swipe_keeps_their_names(self):
        self.report("networks")
        for device in (DESKTOP, PHONE):
            page = self.open(device)
            table = page.locator(".table").first
            self.assertEqual(table.locator("tbody tr").count(), len(list((self.folder / "networks").iterdir())))
            self.assertLess(table.bounding_box()["y"], device["viewport"]["height"])
            self.assertEqual(page.evaluate("document.documentElement.scrollWidth"), device["viewport"]["width"])

        bring_into_view(table)
        self.assertTrue(is_in_sight(cell_under(table, "winner")))
        swipe_left(page, table)
        self.assertFalse(is_in_sight(cell_under(table, "winner")))
        self.assertTrue(is_in_sight(cell_under(table, "network")))

    def test_the_keyboard_scrolls_a_wide_table_and_opens_every_section(self):
        self.report("networks")
        page = self.open(DESKTOP)
        table = page.locator(".table").first
        last_cell = table.locator("tbody tr").first.locator("td").last
        self.assertFalse(is_in_sight(last_cell))
        for _ in range(2):
            page.keyboard.press("Tab")
        expect(table).to_be_focused()
        for _ in range(30):
            page.keyboard.press("ArrowRight")
        expect(last_cell).to_be_in_viewport(ratio=0.95)

        self.assertGreater(page.locator("details:not([open])").count(), 3)
        for _ in range(page.locator("summary, a, .table").count()):
            page.keyboard.press("Tab")
            if page.locator("details:not([open]) > summary:focus").count():
                page.keyboard.press("Enter")
        self.assertEqual(page.locator("details:not([open])").count(), 0)
