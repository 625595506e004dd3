"""Runs scripts/plot.py as a user does. Needs matplotlib, and the binary in $HARNESS or in target/."""

import os
import runpy
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SCRIPT = Path(__file__).resolve().parent.parent / "scripts" / "plot.py"
HEADER = (
    "series,protocol,family,flush,seed,params,n,m,delta,status,gossip_rounds,gossip_steps,"
    "quasi_rounds,flushes,deadline_rounds,bound_sparse,bound_regular,bound,ratio\n"
)


def results(protocol: str = "sparse") -> str:
    """Two seeds along m = 4n and m = n^1.2, which cross at n = 1,024."""
    text = HEADER
    sizes = {(n, m) for n in (256, 512, 1024, 2048) for m in (4 * n, round(n**1.2))}
    for n, m in sorted(sizes):
        bound = (m * n) ** 0.6
        for seed in (1, 2):
            rounds = round((9 + seed) * bound)
            text += f"s,{protocol},jammed-path,charged,{seed},,{n},{m},{20 + seed},ok,{rounds},{5 * rounds},"
            text += f"{rounds},0,{round(500 * bound)},{bound},{5 * n},{bound},{rounds / bound}\n"
    return text


class PlotTest(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.csv = self.folder / "study.csv"

    def plot(self, text: str, *args: str, python: tuple[str, ...] = ()) -> subprocess.CompletedProcess[str]:
        self.csv.write_text(text, encoding="utf-8")
        command = [sys.executable, *python, str(SCRIPT), str(self.csv), *args]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        self.assertNotIn("Traceback", done.stderr)
        return done

    def study(self, text: str, x: str | None = None) -> dict:
        """The figures that the script gets for these results."""
        self.csv.write_text(text, encoding="utf-8")
        script = runpy.run_path(str(SCRIPT))
        return script["curves_of"](next(filter(script["has_figure_data"], script["harness_commands"]())), self.csv, x)

    def test_writes_pdf_and_png_beside_the_csv_and_counts_failed_runs(self) -> None:
        done = self.plot(results() + "s,sparse,jammed-path,charged,1,,4096,,,too_large,,,,,,,,,\n")
        self.assertEqual(done.returncode, 0)
        self.assertIn("failed runs, not drawn: 1", done.stderr)
        for kind in ("time", "ratio"):
            self.assertTrue((self.folder / f"study-{kind}.pdf").read_bytes().startswith(b"%PDF"))
            self.assertTrue((self.folder / f"study-{kind}.png").read_bytes().startswith(b"\x89PNG"))

    def test_a_spreadsheet_export_gives_the_same_figure(self) -> None:
        self.plot(results())
        self.plot("\ufeff" + results().replace(",", ";").replace(".", ","), "--out", str(self.folder / "out"))
        plain, exported = (folder / "study-ratio.png" for folder in (self.folder, self.folder / "out"))
        self.assertEqual(plain.read_bytes(), exported.read_bytes())

    def test_totals_errors_and_names_that_look_the_same_change_no_curve(self) -> None:
        text = results().replace("\ns,", "\né 1,", 3).replace("\ns,", "\ne\u0301\u00a01,")
        text += "é 1,sparse,jammed-path,charged,3,,256,1024,21,ok,9,9,9,0,NaN,1,1,inf,#DIV/0!\n"
        text += "é 1,sparse,jammed-path,charged,4,,256,1024,21,ok,0,0,0,0,9,1,1,1,0\n"
        study = self.study(text + "Total,,,,,,9,,,,9,,,,,,,,\n")
        self.assertEqual(([figure["title"][:4] for figure in study["time"]], study["failed_runs"]), (["é 1,"] * 2, 0))
        self.assertEqual([[len(curve["points"]) for curve in figure["curves"]] for figure in study["time"]], [[4], [4]])
        self.assertEqual(min(figure["curves"][0]["points"][0][1] for figure in study["time"]), 9)

    def test_formulas_that_cross_are_separate_curves_under_the_name_of_their_series(self) -> None:
        figures = self.study(results())["deadline"]
        self.assertEqual(
            [(figure["title"], len(figure["curves"][0]["points"])) for figure in figures],
            [(f"s, sparse, jammed-path, {law}, charged flush", 4) for law in ("m = 4n", "m ≈ n^1.2")],
        )

    def test_each_task_has_its_own_panel_and_time(self) -> None:
        text = HEADER.strip() + ",task,rounds,steps\n"
        for n in (8, 16):
            text += f"s,cgr,cycle,charged,1,,{n},{n},1,ok,{n * n},1,1,0,999,1,1,1,1,gossip,{n * n},1\n"
            text += f"s,cgr,cycle,charged,1,task=gather,{n},{n},1,ok,,,,,999,1,1,1,1,gather,{n},1\n"
        self.assertEqual(self.plot(text).returncode, 0)
        self.assertEqual(
            {
                it["y"]["label"]: [point[::2] for point in it["curves"][0]["points"]]
                for it in self.study(text)["deadline"]
            },
            {"rounds": [[8, 64], [16, 256]], "rounds to gather": [[8, 8], [16, 16]]},
        )

    def test_it_plots_against_a_key(self) -> None:
        text = results().replace(",,", ",threshold_scale=2,") + results().removeprefix(HEADER)
        self.assertEqual(self.plot(text, "--x", "threshold_scale").returncode, 0)
        study = self.study(text, "threshold_scale")
        self.assertEqual({figure["x"]["label"] for figure in study["time"] + study["ratio"]}, {"threshold_scale"})
        self.assertIn("choose from", self.plot(text, "--x", "loss").stderr)

    def test_protocols_have_the_colours_of_the_report_and_exponents_are_raised(self) -> None:
        self.assertEqual(self.study(results("grx"))["time"][0]["curves"][0]["colour"], "#e69f00")
        typeset = runpy.run_path(str(SCRIPT))["typeset"]
        self.assertEqual(typeset("$ (mn)^(3/5), n^1.2"), r"\$ (mn)$^{3/5}$, n$^{1.2}$")

    def test_with_neither_the_package_nor_the_binary_it_draws_points(self) -> None:
        script = self.folder / "scripts" / "plot.py"
        script.parent.mkdir()
        script.write_bytes(SCRIPT.read_bytes())
        self.csv.write_text(results(), encoding="utf-8")
        without_package = (
            f"import runpy, sys; sys.modules['radio_harness'] = None; runpy.run_path({str(script)!r}, None, '__main__')"
        )
        environment = os.environ | {"PATH": "", "HARNESS": ""}
        command = [sys.executable, "-c", without_package, str(self.csv)]
        done = subprocess.run(command, capture_output=True, text=True, check=True, env=environment)
        self.assertIn("runs are drawn as points", done.stderr)
        self.assertEqual(len(list(self.folder.glob("study-*.p??"))), 4)
        points = runpy.run_path(str(script))["points_of"](self.csv, "n")["time"][0]["curves"][0]["points"]
        self.assertEqual(len(points), results().count(",ok,"))
        self.csv.write_text(results().replace(",1024,", ',"1,024",'), encoding="utf-8")
        done = subprocess.run(command, capture_output=True, text=True, check=False, env=environment)
        self.assertEqual((done.returncode, "without separators" in done.stderr), (2, True))

    def test_dollar_signs_in_names_are_not_mathematics(self) -> None:
        self.assertEqual(self.plot(results(r"$\nosuch{$").replace("jammed-path", r"$\frac$")).returncode, 0)

    def test_one_point_is_enough(self) -> None:
        self.assertEqual(self.plot("".join(results().splitlines(keepends=True)[:2])).returncode, 0)

    def test_bad_input_is_named_and_nothing_is_written(self) -> None:
        cases = {
            "": "empty",
            HEADER: "no rows",
            HEADER + "s,sparse,cycle,charged,1,,8,,,timeout,,,,,,,,,\n": "no finished run",
            "a,b\n1,2\n": "a header with the columns",
            results().replace(",512,", ",many,"): "`many`",
            results() + "s,sparse\n": "line 16",
        }
        for text, cause in cases.items():
            with self.subTest(cause):
                done = self.plot(text)
                self.assertEqual(done.returncode, 2)
                self.assertIn(cause, done.stderr)
                self.assertEqual(list(self.folder.iterdir()), [self.csv])

    def test_an_output_that_cannot_be_written_is_named(self) -> None:
        done = self.plot(results(), "--out", str(self.csv))
        self.assertEqual(done.returncode, 1)
        self.assertIn("cannot write", done.stderr)

    def test_says_how_to_install_matplotlib(self) -> None:
        self.assertIn("pip install matplotlib", self.plot(results(), python=("-I", "-S")).stderr)


if __name__ == "__main__":
    unittest.main()
