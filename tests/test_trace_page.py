"""Opens trace pages in headless Chromium and works their controls. HARNESS names the binary."""

import json
import tempfile
import unittest
from pathlib import Path

from browser import evaluate, harness

CONTROLS = """
const text = (id) => document.getElementById(id).textContent;
const click = (id) => document.getElementById(id).click();
const slider = document.getElementById("slider");
const slide = (value) => { slider.value = value; slider.dispatchEvent(new Event("input")); };
"""
TO_THE_END = """
const start = text("happening");
slide(slider.max);
const rows = [...document.querySelectorAll("#journey tbody tr")].map((hop) => [...hop.cells].map((it) => it.textContent));
return { outcome: text("outcome"), start, end: text("happening"), rows, ...JSON.parse(text("data")) };
"""


class TracePageTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def trace(self, arguments):
        return json.loads(harness(self.folder, "run", *arguments.split(), "--trace", "run.html", "--format", "json"))

    def in_browser(self, script, width=1280):
        return evaluate(self.folder / "run.html", CONTROLS + script, width)

    def test_it_opens_with_the_outcome_and_never_counts_no_nodes(self) -> None:
        row = self.trace("--protocol regular --family jammed-necklace --n 48 --delta 5")
        outcome, happening = self.in_browser('slide(1); return [text("outcome"), text("happening")];')
        self.assertIn(f"After {row['gossip_rounds']:,} rounds, all 48 nodes have all 48 rumors.", outcome)
        self.assertRegex(happening, r"The best informed node has \d+ of the 48 rumors")

    def test_the_chart_can_be_read_on_a_phone(self) -> None:
        self.trace("--protocol sparse --family deep-path --n 1024 --m 4096")
        boxes, overflow = self.in_browser(
            'const boxes = [...document.querySelectorAll("#chart text")].map((it) => it.getBoundingClientRect());'
            "return [boxes, document.documentElement.scrollWidth - document.documentElement.clientWidth];",
            width=390,
        )
        self.assertEqual(overflow, 0)
        self.assertGreaterEqual(len(boxes), 8)
        for index, box in enumerate(boxes):
            self.assertTrue(box["height"] >= 12 and box["left"] >= 0 and box["right"] <= 390, box)
            for other in boxes[:index]:
                gaps = (max(box[a], other[a]) - min(box[b], other[b]) for a, b in (("left", "right"), ("top", "bottom")))
                self.assertGreaterEqual(max(gaps), 0, (box, other))

    def test_the_slider_goes_from_the_start_to_gossip(self):
        row = self.trace("--protocol regular --family necklace --n 30 --delta 4")
        script = 'const start = text("round"); slide(slider.max); return [start, text("round"), text("happening")];'
        start, end, happening = self.in_browser(script)
        self.assertEqual((start, end), ("Before round 0", f"Done after {row['gossip_rounds']} rounds"))
        self.assertIn("30 of 30 nodes", happening)

    def test_a_broadcast_follows_the_rumor_of_its_source(self) -> None:
        row = self.trace("--protocol decay --task broadcast --source 7 --family grid --n 36")
        found = self.in_browser(TO_THE_END)
        self.assertIn(f"Node 7 starts with a rumor. After {row['rounds']} rounds, all 36 nodes have it.", found["outcome"])
        self.assertEqual(found["start"], "Only node 7 has the rumor.")
        self.assertIn("36 of 36 nodes have it.", found["end"])
        self.assertEqual((found["rows"][0][1], int(found["rows"][-1][4]) + 1), ("7", row["rounds"]))
        self.assertEqual((found["chart"]["known"], found["chart"]["lastRumor"][-1]), ([], 1))

    def test_a_gather_follows_the_last_rumor_to_its_sink(self) -> None:
        row = self.trace("--protocol round-robin --task gather --sink 5 --family grid --n 36")
        found = self.in_browser(TO_THE_END)
        self.assertIn(f"After {row['rounds']} rounds, the sink, node 5, has all 36 rumors.", found["outcome"])
        self.assertIn("The sink has 36 of the 36 rumors.", found["end"])
        self.assertEqual((found["rows"][-1][2], int(found["rows"][-1][4]) + 1), ("5", row["rounds"]))
        # The chart is from the fast engine, and the playback from the reference.
        known = [1] * (row["rounds"] + 1)
        for step in found["playback"]["steps"]:
            if count := dict(step.get("news", [])).get(5):
                known[step["round"] + 1 :] = [count] * (row["rounds"] - step["round"])
        self.assertEqual([round(36 * share) for share in found["chart"]["known"]], known)

    def test_the_rumors_that_can_be_followed_add_up_to_what_each_node_knows(self) -> None:
        for arguments in (
            "--protocol sparse --family jammed-path --n 40 --m 160",
            "--protocol cgr --family cycle --n 14 --flush radio --pass-scale 0.01",
            "--protocol aloha --family grid --n 36 --duplex half --loss 0.3",
            "--protocol sparse --task gather --sink 5 --family power-law --n 40 --m 120",
            "--protocol decay --task broadcast --source 7 --family grid --n 36",
        ):
            self.trace(arguments)
            playback = self.in_browser('return JSON.parse(text("data")).playback;')
            # The arrivals are from the fast engine, and the news from the reference.
            news = {(step["round"] + 1, *item) for step in playback["steps"] for item in step.get("news", [])}
            expected = set()
            for node, moments in enumerate(zip(*filter(None, playback["arrivals"]))):
                arrived = [moment for moment in moments if moment is not None]
                expected |= {(moment, node, sum(it <= moment for it in arrived)) for moment in arrived if moment > 0}
            self.assertEqual(news, expected, arguments)

    def test_play_moves_on_and_pause_stops(self):
        self.trace("--protocol sparse --family jammed-path --n 40 --m 160")
        paused, later = self.in_browser(
            'click("play"); await sleep(1100); click("play"); const paused = slider.value;'
            "await sleep(1000); return [paused, slider.value];"
        )
        self.assertEqual((paused, later), ("4", "4"))

    def test_a_collision_is_counted(self):
        # The selector for two of 64 labels has blocks of 5 slots, so 0 and 5 both open it.
        ring = [f"{node} {(node + 1) % 64}" for node in range(64)]
        (self.folder / "g.txt").write_text("\n".join([*ring, "5 1"]))
        self.trace("--protocol regular --graph g.txt --labels given")
        counts = self.in_browser(
            'slide(1); return [...document.querySelector("#channels tbody tr").cells].map((cell) => cell.textContent);'
        )
        self.assertEqual(counts[1:], ["13", "12", "1"])

    def test_a_lost_reception_is_drawn_apart_and_is_not_heard(self):
        self.trace("--protocol tdma --family cycle --n 12 --loss 0.4")
        script = """const count = (name) => document.querySelectorAll(`#network .${name}`).length;
            return [...Array(Number(slider.max)).keys()].map((step) => {
              slide(step + 1);
              return [count("transmits"), count("heard"), count("faded"), text("happening")];
            });"""
        steps = self.in_browser(script)
        self.assertGreater(sum(faded for _, _, faded, _ in steps), 0)
        for transmitters, heard, faded, happening in steps:
            self.assertEqual(heard + faded, transmitters)
            self.assertEqual(f"Loss took {faded} reception" in happening, faded > 0)

    def test_the_silence_of_a_charged_flush_is_skipped(self):
        self.trace("--protocol regular --family cycle --n 64 --pass-scale 0.1")
        self.assertIn("skipped 63 silent rounds", self.in_browser('slide(slider.max); return text("phase");'))

    def test_names_stay_text(self):
        name = "</script><img src=x onerror=document.title='run'>"
        (self.folder / "g.csv").write_text(f"source,target\n{name},b\nb,{name}\n")
        self.trace("--protocol round-robin --graph g.csv")
        images, journey = self.in_browser('return [document.images.length, text("journey")];')
        self.assertEqual(images, 0)
        self.assertIn(name, journey)

    def test_a_large_run_has_its_chart_and_journey(self):
        row = self.trace("--protocol sparse --family jammed-path --n 1024 --m 4096")
        marks, last_round = self.in_browser(
            'return [document.querySelectorAll("#chart .flush-mark").length,'
            '[...document.querySelectorAll("#journey [data-round]")].at(-1).dataset.round];'
        )
        self.assertEqual((marks, int(last_round) + 1), (row["flushes"], row["gossip_rounds"]))
