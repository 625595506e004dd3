"""Opens reports in headless Chromium, and gives their exports to pdflatex. HARNESS names the binary."""

import csv
import subprocess
import tempfile
import unittest
from pathlib import Path

from browser import evaluate, harness

CONFIGS = Path(__file__).resolve().parent.parent / "configs"
NAMES = [
    "".join(map(chr, range(32, 127))),
    "[1] first",
    "*second",
    r"\undefined{ $ % # & _ ^^M ^ ~ }} \\",
    "n^(1/3) n^{x} a^b^c ^(%) ^(\\)",
    "Õ(Δ^(1/2)·n) ≤ Gąsieniec ß İ ı ǅ e\u0301\u0301",
    "Привет 网络 שלום 📡 \u200d \ufffd",
    "two\nlines\tand a tab",
    "!` ?` -- --- '' <<",
    "long " * 2000,
    "网" * 2000,
]
MEASURE = """
const root = document.documentElement;
return {
  height: document.body.getBoundingClientRect().height,
  overflow: root.scrollWidth - root.clientWidth,
  answered: document.querySelector("header figure").getBoundingClientRect().bottom,
  carets: document.body.textContent.match(/.{0,20}\\^.{0,20}/g),
  clipped: [...document.querySelectorAll("header svg text")].filter((text) => {
    const [box, figure] = [text, text.closest("svg")].map((it) => it.getBoundingClientRect());
    return box.left < figure.left - 1 || box.right > figure.right + 1;
  }).map((text) => text.textContent),
};
"""


class ReportTest(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def assert_answers_first(self, page: Path) -> None:
        for width, screen in ((1280, 720), (390, 844)):
            with self.subTest(page=page.name, width=width):
                found = evaluate(page, MEASURE, width)
                self.assertLess(found["answered"], screen)
                self.assertLess(found["height"], 3 * screen)
                self.assertEqual((found["overflow"], found["carets"], found["clipped"]), (0, None, []))

    def assert_pdflatex_accepts(self, export: Path) -> str:
        """Returns its log."""
        tables, figures = (sorted(export.glob(pattern)) for pattern in ("*.tex", "*.pdf"))
        self.assertTrue(tables and figures)
        body = [rf"\input{{{table}}}" for table in tables] + [rf"\includegraphics{{{figure}}}" for figure in figures]
        captions = [table.read_text(encoding="ascii").splitlines()[1].removeprefix("% ") for table in tables]
        body += [rf"\begin{{table}}{caption}\end{{table}}" for caption in captions]
        document = r"\documentclass{article}\usepackage{graphicx}\begin{document}%s\end{document}"
        (self.folder / "all.tex").write_text(document % "\n\\clearpage\n".join(body), encoding="utf-8")
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, errors="replace", check=False)
        self.assertEqual(done.returncode, 0, done.stdout[-2000:])
        log = (self.folder / "all.log").read_text(errors="replace")
        self.assertNotRegex(log, "Missing character|pdfTeX warning")
        return log

    def test_the_bundled_studies_answer_first(self) -> None:
        for name in ("quick", "threshold"):
            harness(self.folder, "sweep", str(CONFIGS / f"{name}.toml"))
            harness(self.folder, "report", f"results/{name}.csv")
            self.assert_answers_first(self.folder / f"results/{name}.html")

    def test_the_verdicts_come_first_and_their_evidence_fits_a_paper(self) -> None:
        harness(self.folder, "reproduce", "--quick", "--out", "claims", "--export", "paper")
        self.assert_answers_first(self.folder / "claims/report.html")
        self.assertNotIn("Overfull", self.assert_pdflatex_accepts(self.folder / "paper"))

    def test_pdflatex_accepts_any_name(self) -> None:
        with (self.folder / "names.csv").open("w", newline="", encoding="utf-8") as file:
            rows = csv.writer(file)
            rows.writerow(["series", "protocol", "family", "params", "n", "gossip_rounds"])
            for name in NAMES:
                for n in (8, 16, 32):
                    rows.writerows([[name, name, "cycle", "", n, n * n], [name, "cgr", name, f"key={name}", n, n]])
        harness(self.folder, "report", "names.csv", "--export", "paper")
        self.assert_pdflatex_accepts(self.folder / "paper")
