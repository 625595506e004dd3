"""The lost chances on a trace page, held to `--explain` and to the JSON lines. HARNESS names the binary."""

import json
import re
from collections import Counter

from devices import DEEP_PATH, DESKTOP, FAILING, NECKLACE, PHONE, DeviceTest, marked, press
from playwright.sync_api import expect

# Presses "Next chance" until the hop has no more, and returns what each stop says and marks.
STEP_THROUGH = """() => {
  const next = document.getElementById("next-stop");
  const stop = () => ({
    caption: document.getElementById("caption").textContent,
    transmitters: [...document.querySelectorAll(".emphasis .transmits")].map((mark) => Number(mark.dataset.node)),
    isLeftOut: document.getElementById("happening")?.textContent.includes("does not hold"),
  });
  const stops = [stop()];
  while (next.getAttribute("aria-disabled") === "false") {
    next.click();
    stops.push(stop());
  }
  return stops;
}"""


def jammers_named(caption):
    others = re.search(r"Jammed by ([\d, ]+)\.", caption)
    receiver = re.findall(r"Node (\d+) is transmitting", caption)
    return [int(name) for name in (others[1].split(", ") if others else []) + receiver]


def round_named(caption):
    return int(re.search(r"in round ([\d,]*\d)", caption)[1].replace(",", ""))


class HopTest(DeviceTest):
    def lost_chances(self, page, number, hop):
        """Steps through the hop in this row of the table, and checks that against `hop` of `--explain`."""
        page.get_by_label(f"Show hop {number}", exact=True).click()
        stops = page.evaluate(STEP_THROUGH)
        chances = [stop for stop in stops if stop["caption"].startswith("Lost chance")]
        jammers = [jammers_named(chance["caption"]) for chance in chances]
        self.assertEqual(sum(map(bool, jammers)), hop["collisions"])
        self.assertEqual(sum("loss takes" in chance["caption"] for chance in chances), hop.get("losses", 0))
        counts = Counter(node for nodes in jammers for node in nodes)
        self.assertEqual(sorted(counts), hop["jammers"])
        for node, count in counts.most_common(4):
            expect(page.locator("#summary")).to_contain_text(f" {node} ({count})")
        if hop["round"] is not None:
            self.assertIn("The wait is over", stops[-1]["caption"])
            self.assertEqual(round_named(stops[-1]["caption"]), hop["round"])
        if page.locator("#network").count() > 0:
            self.assertEqual(marked(page, "hop-end"), sorted([hop["from"], hop["to"]]))
            self.assertEqual(marked(page, "jammer"), hop["jammers"])
            self.assertEqual([chance["transmitters"] for chance in chances], [[hop["from"], *it] for it in jammers])
        return chances

    def test_a_hop_of_the_deep_path_shows_its_jammers_and_steps_on(self):
        hop = self.trace(DEEP_PATH)["journey"][20]
        for device in (DESKTOP, PHONE):
            page = self.open(device)
            expect(page.locator("#by-channel li").first).to_contain_text("hops on round-robin")
            press(device, page.locator("#journey tbody tr").nth(20).locator(".name").first)
            expect(page.locator("#caption")).to_contain_text(f"Lost chance 1 of {hop['collisions']},")
            self.assertEqual(marked(page, "jammer"), hop["jammers"])
            tags = page.locator("#network .tags text").all_text_contents()
            self.assertEqual(tags[:2], [f"from {hop['from']}", f"to {hop['to']}"])
            for part in ("#network", "#next-stop", "#caption"):
                expect(page.locator(part)).to_be_in_viewport(ratio=0.9)
            press(device, page.locator("#next-stop"))
            expect(page.locator("#caption")).to_contain_text("Lost chance 2 of")
            press(device, page.locator("#previous-stop"))
            expect(page.locator("#caption")).to_contain_text("Lost chance 1 of")
            press(device, page.locator("#close"))
            self.assertEqual(marked(page, "jammer"), [])

    def test_the_keyboard_alone_opens_a_hop_steps_through_it_and_closes_it(self):
        journey = self.trace(DEEP_PATH)["journey"]
        page = self.open(DESKTOP)
        page.focus("#longest-wait")
        page.keyboard.press("Enter")
        expect(page.locator("#subject-title")).to_contain_text(f"a wait of {max(hop['wait'] for hop in journey)} rounds")
        page.keyboard.press("Enter")
        expect(page.locator("#caption")).to_contain_text("Lost chance 2 of")
        page.keyboard.press("Tab")
        page.keyboard.press("End")
        expect(page.locator("#caption")).to_contain_text("The wait is over")
        page.keyboard.press("Escape")
        expect(page.locator("#subject")).to_be_hidden()
        expect(page.locator("#hop-menu")).to_be_focused()
        page.keyboard.press("ArrowDown")
        expect(page.locator("#subject-title")).to_contain_text("Hop 1:")

    def test_the_lost_chances_are_every_transmission_of_the_sender_while_it_waits(self):
        for arguments in (
            NECKLACE,
            FAILING,
            "--protocol aloha --family grid --n 36 --duplex half --loss 0.3",
            "--protocol decay --task broadcast --source 7 --family grid --n 36",
            "--protocol sparse --task gather --sink 5 --family deep-path --n 40 --m 160",
            "--protocol sparse --family hardest --n 48 --m 192 --flush radio",
        ):
            with self.subTest(arguments):
                journey = self.trace(arguments)["journey"]
                self.trace(arguments, "run.jsonl")
                events = map(json.loads, (self.folder / "run.jsonl").read_text().splitlines())
                air = [(event["round"], nodes) for event in events for nodes in event.get("channels", [])
                       if event["event"] == "transmit"]
                page = self.open(DESKTOP)
                since, total = 0, 0
                for number, hop in enumerate(journey, start=1):
                    rounds = [round_named(chance["caption"]) for chance in self.lost_chances(page, number, hop)]
                    end = since + hop["wait"] if hop["round"] is None else hop["round"]
                    if "No arc joins" not in page.text_content("#summary"):
                        self.assertEqual(rounds, [at for at, nodes in air if since <= at < end and hop["from"] in nodes])
                    since += hop["wait"]
                    total += len(rounds)
                self.assertGreater(total, 0)

    def test_a_page_that_keeps_only_news_still_has_the_lost_chances(self):
        journey = self.trace("--protocol sparse --family deep-path --n 256 --m 4*n")["journey"]
        page = self.open(DESKTOP)
        expect(page.locator("#thinned")).to_be_visible()
        chances = self.lost_chances(page, 60, journey[59])
        self.assertTrue(any(chance["isLeftOut"] for chance in chances))

    def test_a_page_without_the_network_still_has_the_lost_chances(self):
        journey = self.trace("--protocol sparse --family deep-path --n 512 --m 4*n")["journey"]
        page = self.open(DESKTOP)
        expect(page.locator("#no-player")).to_be_visible()
        self.assertGreater(len(self.lost_chances(page, 9, journey[8])), 10)
        expect(self.open(PHONE, "#hop=9&chance=3").locator("#caption")).to_contain_text("Lost chance 3 of")
        expect(self.open(PHONE, "#round=40").locator("#notice")).to_contain_text("not drawn")

    def test_a_hop_with_more_chances_than_the_page_holds_says_so(self):
        journey = self.trace("--protocol sparse --family deep-path --n 4096 --m 4*n")["journey"]
        longest = max(journey, key=lambda hop: hop["wait"])
        share = 100_000 // len(journey)
        page = self.open(DESKTOP)
        page.click("#longest-wait")
        expect(page.locator("#summary")).to_contain_text(
            f"loses {longest['collisions']:,} chances to collisions. The page holds the first {share}."
        )
        self.assertEqual(len(page.evaluate(STEP_THROUGH)), share + 1)

    def test_a_hop_by_flush_names_the_flusher(self):
        journey = self.trace(NECKLACE)["journey"]
        hop = journey[-1]
        self.assertEqual(hop["channel_name"], "flush")
        page = self.open(DESKTOP, f"#hop={len(journey)}&chance=heard")
        expect(page.locator("#caption")).to_contain_text(f"by the flush of node {hop['from']}")
        self.assertEqual(marked(page, "flusher"), [hop["from"]])

    def test_a_stranded_rumor_ends_with_the_hop_that_it_never_makes(self):
        journey = self.trace(FAILING)["journey"]
        page = self.open(PHONE)
        last_row = page.locator("#journey tbody tr").last
        expect(last_row).to_contain_text("never")
        last_row.tap()
        expect(page.locator("#summary")).to_contain_text(f"Node {journey[-1]['to']} never gets it.")
