"""Opens trace pages in headless Chromium and works their controls. HARNESS names the binary."""

import html
import json
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

FLAGS = ["--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking", "--disable-quic"]
FLAGS += ["--disable-component-update", "--disable-sync", "--virtual-time-budget=20000"]
PROBE = """
<script>
const text = (id) => document.getElementById(id).textContent;
const click = (id) => document.getElementById(id).click();
const sleep = (ms) => new Promise((done) => setTimeout(done, ms));
const slider = document.getElementById("slider");
const slide = (value) => { slider.value = value; slider.dispatchEvent(new Event("input")); };
(async () => { %s })().catch(String).then((found) => document.body.replaceChildren(`FOUND${JSON.stringify(found)}END`));
</script>
"""


class TracePageTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def trace(self, arguments):
        command = [Path(os.environ["HARNESS"]).resolve(), "run", *arguments.split(), "--trace", "run.html"]
        done = subprocess.run([*command, "--format", "json"], cwd=self.folder, capture_output=True, check=True)
        return json.loads(done.stdout)

    def in_browser(self, script):
        """What `script` returns when it runs at the end of the page."""
        page = self.folder / "probed.html"
        page.write_text((self.folder / "run.html").read_text().replace("</body>", PROBE % script + "</body>"))
        as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
        browser = [shutil.which("chromium") or "chromium-browser", f"--user-data-dir={self.folder / 'profile'}"]
        command = [*browser, *FLAGS, *as_root, "--dump-dom", page.as_uri()]
        dom = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout
        return json.loads(html.unescape(re.search("<body>FOUND(.*)END", dom)[1]))

    def test_the_slider_goes_from_the_start_to_gossip(self):
        row = self.trace("--protocol regular --family necklace --n 30 --delta 4")
        script = 'const start = text("round"); slide(slider.max); return [start, text("round"), text("happening")];'
        start, end, happening = self.in_browser(script)
        self.assertEqual((start, end), ("Before round 0", f"Round {row['gossip_rounds'] - 1}"))
        self.assertIn("30 of 30 nodes", happening)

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
