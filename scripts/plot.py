#!/usr/bin/env python3
# /// script
# requires-python = ">=3.10"
# dependencies = ["matplotlib>=3.7"]
# ///
"""Draw times, their ratios to the bounds and their spread over many seeds, from result CSVs as PDF and PNG.

The curves are those of `harness report`. It looks for that program in $HARNESS, in the checkout around this script, on
the PATH and in the Python package. Without it, each run is drawn as a point.
"""

import argparse
import csv
import importlib.util
import json
import math
import os
import re
import shutil
import subprocess
import sys
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A figure, a curve or an axis, as `harness report --figure-data` prints it.
Data = dict[str, Any]

# What tells the curves of one protocol apart, by their variant.
DASHES = ((1, 0), (4, 2), (1, 1.5), (5, 1.5, 1, 1.5), (9, 2))
FILLS = (None, "white", "#cccccc")
# The label of a curve that is alone in its figure.
ALONE = "simulated"
PANELS_ON_A_PAGE = 6
# A longer legend stands below the axes, where it hides nothing.
ENTRIES_WITHIN_AXES = 6
WHOLE_COLUMNS = ("n", "m", "delta", "gossip_rounds", "rounds")
BAD_INPUT = 2


def draw(axes: "Axes", figure: Data) -> None:
    """Medians over seeds, with bars from the least to the greatest. An axis of words is upright, to be readable."""
    words = figure["x"].get("words")

    def plot(xs: list[float], ys: list[float], **style: Any) -> None:
        axes.plot(*((ys, xs) if words else (xs, ys)), **style)

    labelled = set()
    for curve in figure["curves"]:
        xs, lows, medians, highs = (list(column) for column in zip(*curve["points"]))
        label = curve["protocol"] if curve["label"] == ALONE else curve["label"]
        style = look(curve) | {"label": typeset(label) if label and label not in labelled else "_nolegend_"}
        labelled.add(label)
        if words or curve["joining"] == "nothing":
            style |= {"linestyle": "none"}
            style.pop("dashes")
        if curve["joining"] == "stairs":
            # They rise from 0, and hold their last share to the right end of the figure.
            right = max(point[0] for other in figure["curves"] for point in other["points"])
            style |= {"drawstyle": "steps-post", "markevery": [1, (len(xs) + 1) // 2, len(xs)]}
            plot([xs[0], *xs, right], [0, *medians, medians[-1]], **style)
        else:
            plot(xs, medians, **style)
        for x, low, high in zip(xs, lows, highs):
            if low < high:
                plot([x, x], [low, high], color=curve["colour"], linewidth=1, zorder=1.8)
    best = [(x, y) for curve in figure["curves"] for x, _, y, _ in curve["points"] if x in curve["best"]]
    if best:
        ring = {"marker": "o", "markersize": 12, "fillstyle": "none", "color": "#222222", "linestyle": "none"}
        plot([x for x, _ in best], [y for _, y in best], label="best" if words else "best on its curve", **ring)

    across, upright = (figure["y"], figure["x"]) if words else (figure["x"], figure["y"])
    scale(axes, "x", across)
    scale(axes, "y", upright)
    axes.set_title("\n".join(typeset(text) for text in (figure["title"], figure.get("note")) if text), fontsize="medium")
    axes.grid(color="#e6e6e6")
    axes.set_axisbelow(True)
    entries = len(axes.get_legend_handles_labels()[1])
    if entries > ENTRIES_WITHIN_AXES or entries and (words or best):
        columns = 2 if all(len(label or "") < 24 for label in labelled) else 1
        axes.legend(loc="upper left", bbox_to_anchor=(0, -0.16), frameon=False, fontsize="small", ncols=columns)
    elif entries:
        axes.legend(fontsize="small")


def look(curve: Data) -> Data:
    """The colour, dashes and marker that the curve has in a report."""
    variant, marker = curve["variant"], curve["marker"]
    dashes = DASHES[0 if curve["is_broad"] else variant % len(DASHES)]
    style = {"color": curve["colour"], "dashes": dashes, "linewidth": 3.5 if curve["is_broad"] else 1.2}
    if marker is None:
        # A calculated line lies under the measurements. Through one point it would be invisible.
        return style | {"zorder": 1.5, "marker": "_" if len(curve["points"]) == 1 else "", "markersize": 16}
    return style | {
        "marker": (marker["corners"], int(marker["is_star"]), -marker["degrees"]),
        "markersize": 8 if marker["is_star"] else 6,
        "markerfacecolor": FILLS[variant % len(FILLS)] or curve["colour"],
    }


def scale(axes: "Axes", side: str, axis: Data) -> None:
    """Sets up the `side`, x or y."""
    axes.set(**{f"{side}label": typeset(axis["label"])})
    if words := axis.get("words"):
        axes.set_yticks(range(len(words)), [typeset(word, width=32) for word in words], fontsize="small")
        axes.set_ylim(len(words) - 0.5, -0.5)
    elif axis["scale"] == "share":
        axes.set_yticks([percent / 100 for percent in range(0, 101, 25)], [f"{it}%" for it in range(0, 101, 25)])
    elif axis["scale"] != "linear":
        set_scale = axes.set_xscale if side == "x" else axes.set_yscale
        set_scale("log", base=2 if axis["scale"] == "doublings" else 10)


def typeset(text: str, width: int = 52) -> str:
    """Wraps it, raises exponents, and keeps matplotlib from reading anything else as mathematics."""
    wrapped = textwrap.fill("".join(c if c.isprintable() else " " for c in text), width, max_lines=3)
    plain = wrapped.replace("\\", "∖").replace("$", r"\$")
    return re.sub(r"\^(?:\(([\d./]+)\)|(\d+(?:\.\d+)?))", lambda found: f"$^{{{found[1] or found[2]}}}$", plain)


def merged(figures: list[Data]) -> tuple[Data, list[str]]:
    """One figure of all that have the axes of the first, and the others' titles. Labels say where titles differ."""

    def kind(figure: Data) -> tuple[str, str]:
        return figure["x"]["label"], figure["y"]["label"].partition(" /")[0]

    alike = [figure for figure in figures if kind(figure) == kind(figures[0])]
    left_out = [figure["title"] for figure in figures if kind(figure) != kind(figures[0])]
    if len(alike) == 1:
        return alike[0], left_out
    titles = [figure["title"].split(", ") for figure in alike]
    common = [part for part in titles[0] if all(part in title for title in titles)]
    words = list(dict.fromkeys(word for figure in alike for word in figure["x"].get("words", ())))
    variants: Counter[tuple[str, bool]] = Counter()
    curves = []
    for figure, title in zip(alike, titles):
        own_words = figure["x"].get("words")
        # A calculated line has the colour of its protocol, if its figure has just one.
        colours = {curve["colour"] for curve in figure["curves"] if curve["marker"]}
        for curve in figure["curves"]:
            parts = [curve["label"]] * (curve["label"] != ALONE) + [part for part in title if part not in common]
            parts.sort(key=lambda part: part != curve["protocol"])
            look_of = (curve["colour"], curve["marker"] is None)
            changes = {"label": ", ".join(filter(None, parts)) or ALONE, "variant": variants[look_of], "best": []}
            variants[look_of] += 1
            if curve["marker"] is None and len(colours) == 1:
                changes |= {"colour": min(colours) + ("40" if curve["is_broad"] else ""), "variant": 2}
            if own_words:
                # A marker may stand a little beside its word.
                shifts = [words.index(word) - place for place, word in enumerate(own_words)]
                changes["points"] = [[x + shifts[round(x)], *ys] for x, *ys in curve["points"]]
            curves.append(curve | changes)
    x = alike[0]["x"] | ({"words": words} if words else {})
    y = alike[0]["y"]
    if any(figure["y"] != y for figure in alike):
        y = y | {"label": "rounds / bound"}
    return {"title": ", ".join(common), "x": x, "y": y, "curves": curves}, left_out


class InputError(Exception):
    """A file that cannot be plotted. The message names the cause."""


def harness_commands() -> Iterator[list[str]]:
    """The ways to start `harness` that may work here."""
    checkout = Path(__file__).resolve().parent.parent
    built = [str(checkout / "target" / profile / "harness") for profile in ("release", "debug")]
    for program in filter(None, [os.environ.get("HARNESS"), *built, "harness"]):
        if found := shutil.which(program):
            yield [found]
    if importlib.util.find_spec("radio_harness"):
        yield [sys.executable, "-m", "radio_harness"]


def has_figure_data(command: list[str]) -> bool:
    """An old build lacks it, and so does another program of that name."""
    try:
        return (
            b"--figure-data" in subprocess.run([*command, "report", "--help"], capture_output=True, check=False).stdout
        )
    except OSError:
        return False


def curves_of(command: list[str], path: Path, x: str | None, y: str | None = None) -> Data:
    axes = [f"--{flag}={column}" for flag, column in (("x", x), ("y", y)) if column]
    words = [*command, "report", "--figure-data", *axes, "--", str(path)]
    done = subprocess.run(words, capture_output=True, encoding="utf-8", check=False)
    if done.returncode != 0:
        raise InputError(done.stderr.strip().removeprefix("error: ").removeprefix(f"{path}: "))
    print(done.stderr, end="", file=sys.stderr)
    return json.loads(done.stdout)


def points_of(path: Path, x: str) -> Data:
    """Figures of each finished run against the column `x`, with nothing joined, for a machine with no `harness`."""
    try:
        lines = path.read_text(encoding="utf-8-sig").splitlines(keepends=True)
    except (OSError, UnicodeDecodeError) as error:
        raise InputError(f"cannot read it: {error}") from error
    reader = csv.reader(lines, delimiter=max(",;\t", key="".join(lines[:1]).count), skipinitialspace=True)
    header = [name.strip().lower() for name in next(reader, [])]
    if missing := {"protocol", "status", "gossip_rounds", x}.difference(header):
        raise InputError(f"its first line lacks the columns {', '.join(sorted(missing))}")
    rows = [dict(zip(header, map(str.strip, cells))) for cells in reader]
    finished = [row for row in rows if row.get("status") == "ok"]
    times = scatters(finished, x, "rounds" if "rounds" in header else "gossip_rounds", "rounds")
    failed = sum(row.get("status", "") not in ("", "ok") for row in rows)
    return {
        "time": times,
        "deadline": [],
        "ratio": scatters(finished, x, "ratio", "rounds / bound"),
        "seeds": [],
        "failed_runs": failed,
    }


def scatters(rows: list[dict[str, str]], x: str, y: str, y_label: str) -> list[Data]:
    """A figure for each protocol, with a colour for each of its series."""
    panels: dict[str, dict[str, list[list[float]]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        title = ", ".join(filter(None, map(row.get, ("protocol", "task", "flush"))))
        label = ", ".join(dict.fromkeys(filter(None, map(row.get, ("series", "family", "params")))))
        across, up = number(row, x), number(row, y)
        if 0 < across < math.inf and 0 < up < math.inf:
            panels[title][label].append([across, up, up, up])
    marker = {"corners": 16, "is_star": False, "degrees": 0}
    style = {"marker": marker, "variant": 0, "is_broad": False, "joining": "nothing", "best": []}
    axes = {"x": {"label": x, "scale": "doublings"}, "y": {"label": y_label, "scale": "decades"}}
    figures = []
    for title, points in panels.items():
        curves = [style | {"label": it, "points": points[it], "colour": f"C{place}"} for place, it in enumerate(points)]
        figures.append(axes | {"title": title, "curves": curves})
    return figures


def number(row: dict[str, str], column: str) -> float:
    """NaN for a cell that is empty, or that has a spreadsheet's error in place of a ratio."""
    cell = row.get(column, "")
    if column in WHOLE_COLUMNS and re.fullmatch(r"\d{1,3}([.,]\d{3})+", cell):
        raise InputError(f"{column} is {cell}; save whole numbers without separators")
    try:
        return float(cell.replace(",", ".") or "nan")
    except ValueError:
        if column == "ratio":
            return math.nan
        raise InputError(f"{column} is {cell!r}, which is not a number") from None


def save(stem: Path, page: list[Data]) -> None:
    """Draws panels side by side, and writes them as PDF and PNG."""
    from matplotlib.figure import Figure

    columns = min(len(page), 2 if len(page) == 4 else 3)
    rows = math.ceil(len(page) / columns)
    height = max(4.4, 2.5 + 0.2 * max(len(panel["x"].get("words", ())) for panel in page))
    figure = Figure(figsize=(5.2 * columns, height * rows), layout="constrained")
    for index, panel in enumerate(page, start=1):
        draw(figure.add_subplot(rows, columns, index), panel)
    for suffix, metadata in (("pdf", {"CreationDate": None}), ("png", {})):
        path = stem.with_name(f"{stem.name}.{suffix}")
        real = path.resolve()
        if real.exists():
            real.open("ab").close()  # Renaming over a file needs no permission on it, so this asks.
        draft = real.with_name(f"{real.name}.harness-draft")
        try:
            figure.savefig(draft, format=suffix, dpi=150, metadata=metadata)
            draft.replace(real)
        finally:
            draft.unlink(missing_ok=True)
        print(path)


def save_all(study: Data, stem: Path) -> None:
    """Writes `<stem>-time`, `-ratio` and `-seeds`, numbered if they have more than a page of panels."""
    stem.parent.mkdir(parents=True, exist_ok=True)
    kinds = {"time": study["deadline"] or study["time"], "ratio": study["ratio"], "seeds": study["seeds"]}
    for kind, panels in kinds.items():
        pages = [panels[start : start + PANELS_ON_A_PAGE] for start in range(0, len(panels), PANELS_ON_A_PAGE)]
        for index, page in enumerate(pages, start=1):
            save(stem.with_name(f"{stem.name}-{kind}" + (f"-{index}" if len(pages) > 1 else "")), page)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE.csv", help="results of `harness sweep`")
    parser.add_argument("--out", type=Path, metavar="DIR", help="where the figures go (default: beside each CSV)")
    parser.add_argument("--x", metavar="COLUMN", help="a size, a key or a column of numbers (default: what varies most)")
    parser.add_argument("--y", metavar="COLUMN", help="rounds (the default), steps, energy or max_transmissions")
    args = parser.parse_args()

    def fail(message: str, code: int) -> int:
        print(f"error: {message}", file=sys.stderr)
        return code

    command = next(filter(has_figure_data, harness_commands()), None)
    if command is None and args.y not in (None, "rounds"):
        return fail("--y needs `harness`, which was not found; set HARNESS to its path", BAD_INPUT)
    if command is None:
        print("warning: `harness` was not found, so runs are drawn as points; set HARNESS to its path", file=sys.stderr)
    studies: dict[Path, Data] = {}
    for path in dict.fromkeys(args.files):
        try:
            study = curves_of(command, path, args.x, args.y) if command else points_of(path, args.x or "n")
        except (InputError, csv.Error) as error:
            return fail(f"{path}: {error}", BAD_INPUT)
        # Figures of another measure must not replace those of rounds.
        stem = (args.out or path.parent) / (path.stem if args.y in (None, "rounds") else f"{path.stem}-{args.y}")
        failed = study["failed_runs"]
        if not study["time"]:
            return fail(f"{path}: it has no finished run to plot (failed runs: {failed})", BAD_INPUT)
        if stem in studies:
            return fail(f"{path}: its figures would replace those of another file named {path.stem}", BAD_INPUT)
        studies[stem] = study
        if failed:
            print(f"warning: {path}: failed runs, not drawn: {failed}; `harness report` lists them", file=sys.stderr)
    if importlib.util.find_spec("matplotlib") is None:
        return fail(f"matplotlib is missing; use `python3 -m pip install matplotlib`, or `uv run {sys.argv[0]} ...`", 1)

    import matplotlib

    matplotlib.rcParams["pdf.fonttype"] = 42  # Publishers refuse the default Type 3 fonts.
    try:
        for stem, study in studies.items():
            save_all(study, stem)
    except OSError as error:
        return fail(f"cannot write {error.filename or 'the figures'}: {error.strerror}", 1)
    return 0


if __name__ == "__main__":
    sys.exit(main())
