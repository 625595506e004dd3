#!/usr/bin/env python3
# /// script
# requires-python = ">=3.10"
# dependencies = ["matplotlib>=3.7"]
# ///
"""Draw times, and their ratios to the bounds, from result CSVs as PDF and PNG."""

import argparse
import csv
import importlib.util
import io
import itertools
import math
import re
import sys
import textwrap
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NAMES = ("protocol", "flush", "family", "params", "series")
NUMBERS = ("seed", "n", "m", "delta", "deadline_rounds", "bound", "ratio")
# The numbers without which a run can still be drawn, and what R, pandas and spreadsheets leave in place of one.
OPTIONAL = ("deadline_rounds", "bound", "ratio")
NO_NUMBER = re.compile(r"#[^#].*|Err:\d+|<?N/?A>?|null|[-+]?(nan|inf|infinity)", re.IGNORECASE)
ROUNDED_DOWN = ("necklace", "stretched-necklace", "jammed-necklace")
# The size that a family is given beside n.
SECOND_SIZE = {
    **dict.fromkeys(("random", "power-law", "geometric", "jammed-path", "hub-path", "deep-path", "hardest"), "m"),
    **dict.fromkeys(("random-regular", "circulant", "deep-necklace", "jammed-layers", *ROUNDED_DOWN), "delta"),
    "mmac": "delta",  # The channel is one receiver, whose in-degree is k.
}
SYMBOLS = {"n": "n", "m": "m", "delta": "Δ"}
AXES = {"n": "nodes n", "m": "arcs m", "delta": "degree Δ"}
BOUNDS = {"sparse": "(mn)^(3/5)", "simple-sparse": "n^(3/4)·m^(1/2)", "regular": "Δ^(1/2)·n", "round-robin": "n²"}
EXPONENTS = [top / bottom for bottom in (1, 2, 3, 4, 5, 10, 6, 7, 8, 9, 20, 100) for top in range(1, 2 * bottom + 1)]
# Each protocol's colour and marker, as in `harness report`. (k, 0, angle) is a polygon, and (k, 1, angle) a star.
LOOKS: dict[str, tuple[str, str | tuple[int, int, float]]] = {
    "sparse": ("#0072b2", "o"),
    "simple-sparse": ("#d55e00", "s"),
    "regular": ("#009e73", "^"),
    "regular-tuned": ("#332288", "v"),
    "round-robin": ("#aa4499", "D"),
    "cgr": ("#999933", (4, 1, 0)),
    "selector": ("#cc6677", (4, 1, 45)),
    "bounded-degree": ("#661100", "<"),
    "grx": ("#e69f00", "*"),
    "randomized": ("#44aa99", ">"),
    "decay": ("#56b4e9", "H"),
    "selective-broadcast": ("#8c510a", (7, 1, 0)),
    "leader-tree": ("#004488", (5, 0, 18)),
    "gather-dag": ("#228833", (7, 0, 0)),
    "aloha": ("#ee7733", (6, 1, 30)),
    "decay-gossip": ("#33bbee", (5, 0, 54)),
    "tdma (knows the graph)": ("#888888", (9, 1, 0)),
    "triplesel": ("#882255", "p"),
    "strong": ("#117733", (6, 1, 0)),
}
# What tells the curves of one protocol apart.
DASHES = ((1, 0), (4, 2), (1, 1.5), (5, 1.5, 1, 1.5), (9, 2))


class InputError(Exception):
    """A file that cannot be plotted. The message names the cause."""


class Setup(NamedTuple):
    """All that decides a run but its size and seed."""

    protocol: str
    flush: str
    family: str
    params: str
    series: str
    task: str  # Empty for gossip.


# The positive numbers of a row, by column.
Run = dict[str, float]
# n, and the second size or 0.
Site = tuple[float, float]


@dataclass
class Curve:
    """The runs of one setup, point by point along one varying size."""

    setup: Setup
    along: str
    law: str
    points: list[list[Run]]

    def samples(self, column: str) -> list[tuple[float, list[float]]]:
        """The varying size and the values of a column, at each point that has any."""
        values = ((runs[0][self.along], [run[column] for run in runs if column in run]) for runs in self.points)
        return sorted((x, ys) for x, ys in values if ys)


def read(path: Path) -> tuple[dict[Setup, list[Run]], int]:
    """The finished runs of a result CSV, and the number of failed ones."""
    try:
        text = path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from error
    except UnicodeDecodeError as error:
        raise InputError("it is not UTF-8 text") from error
    if not text.strip():
        raise InputError("it is empty")
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    reader = csv.DictReader(io.StringIO(text), delimiter=delimiter)
    runs: dict[Setup, list[Run]] = defaultdict(list)
    failed = 0
    try:
        needed = (*NAMES, *NUMBERS, "status", "gossip_rounds")
        if missing := [name for name in needed if name not in (reader.fieldnames or ())]:
            raise InputError(f"it is not a result CSV: it lacks the columns {', '.join(missing)}")
        for row in reader:
            if None in row or None in row.values():
                raise ValueError("its cells do not match the header")
            if not (row["protocol"] and row["family"] or row["status"]):
                print(f"warning: {path}: left out line {reader.line_num}, which holds totals", file=sys.stderr)
                continue
            if row["status"] != "ok":
                failed += 1
                continue
            task = row.get("task", "").replace("gossip", "") if "rounds" in row else ""
            names = {name: re.sub(r"^'(?=[' ]*[-=+@])", "", row[name]) for name in NAMES}
            if names["protocol"] == "tdma" and row.get("knows_graph", "").lower() in ("true", "1"):
                names["protocol"] += " (knows the graph)"
            params = ";".join(pair for pair in names["params"].split(";") if pair != f"task={task or 'gossip'}")
            setup = Setup(**names | {"series": canonical(names["series"]), "params": params, "task": task})
            time = "rounds" if task else "gossip_rounds"
            run = {name: value for name in NUMBERS if (value := number(name, row[name], delimiter))}
            if rounds := number(time, row[time], delimiter):
                run["rounds"] = rounds
            for name in ("n", SECOND_SIZE.get(setup.family, "n")):
                if run.get(name, 0) < 1:
                    raise ValueError(f"a finished run needs a {name} of at least 1")
            if not row[time].strip():
                raise ValueError(f"a finished run needs a {time}")
            if "rounds" in run:
                runs[setup].append(run)
            else:
                print(f"warning: {path}: left out line {reader.line_num}, whose time is 0", file=sys.stderr)
    except (csv.Error, ValueError) as error:
        raise InputError(f"line {reader.line_num}: {error}") from error
    if not runs:
        raise InputError(f"it has no finished run to plot (failed runs: {failed})")
    return runs, failed


def canonical(name: str) -> str:
    """One spelling for names that look the same."""
    visible = re.sub("[\u200b\u2060]", "", name)
    return unicodedata.normalize("NFC", re.sub("[\u00a0\u202f\u2007]", " ", visible).strip())


def number(column: str, cell: str, delimiter: str) -> float:
    """The value of a cell, or 0 if it is empty. Where commas do not part cells, they are decimal commas."""
    if column in OPTIONAL and NO_NUMBER.fullmatch(cell.strip()):
        return 0
    try:
        value = float((cell if delimiter == "," else cell.replace(",", ".")).strip() or 0)
    except ValueError:
        value = math.nan
    if value != 0 and not 1e-60 < value < 1e60:
        raise ValueError(f"{column} is {cell!r}, which is not a number that can be plotted")
    return value


def curves(setup: Setup, runs: list[Run]) -> Iterator[Curve]:
    """Splits the runs of a setup into curves: one for each formula of m or Δ, and cuts at a fixed n."""
    is_regular = setup.family == "hardest" and "regular=true" in setup.params.split(";")
    second = "delta" if is_regular else SECOND_SIZE.get(setup.family) or guess_second_size(runs)
    points: dict[Site, list[Run]] = defaultdict(list)
    for run in runs:
        points[run["n"], run.get(second, 1) if second else 0].append(run)
    if not second:
        yield Curve(setup, "n", "", list(points.values()))
        return

    def most_n(site: Site) -> float:
        """Most necklaces round n down to whole blocks of Δ+1 or Δ+2 nodes, and `jammed-layers` to layers of Δ."""
        n, size = site
        if setup.family == "jammed-layers":
            return n + size - 1
        return n + size + (n % (size + 2) == 0) if setup.family in ROUNDED_DOWN else n

    def is_on(site: Site, coefficient: float, exponent: float) -> bool:
        added = setup.family == "geometric"  # It rounds m up to even.
        low, high = (coefficient * math.pow(n, exponent) for n in (site[0], most_n(site)))
        return low < site[1] + 0.5 and high >= site[1] - 0.5 - added

    columns: list[list[Site]] = []
    for site in sorted(points, key=most_n):
        if columns and site[0] <= most_n(columns[-1][0]):
            columns[-1].append(site)
        else:
            columns.append([site])

    left, symbol = set(points), SYMBOLS[second]
    for label, coefficient, exponent in laws(max(reversed(columns), key=len), symbol) if len(columns) > 1 else ():
        on_law = ([site for site in column if is_on(site, coefficient, exponent)] for column in columns)
        chain = [max(sites, key=left.__contains__) for sites in on_law if sites]
        is_whole = len(chain) == len(columns) and left.intersection(chain)
        if is_whole or (len(chain) >= 3 and 3 * len(left.intersection(chain)) > 2 * len(columns)):
            left.difference_update(chain)
            yield Curve(setup, "n", label, [points[site] for site in chain])
    if left and all(len(left.intersection(column)) <= 1 for column in columns):
        yield Curve(setup, "n", f"{symbol} as listed", [points[site] for site in left])
        left.clear()
    for column in columns:
        if len(column) >= 3 or left.intersection(column):
            sizes = {n for n, _ in column}
            label = f"n {'=' if len(sizes) == 1 else '≈'} {max(sizes):,.0f}"
            yield Curve(setup, second, label, [points[site] for site in column])


def guess_second_size(runs: list[Run]) -> str:
    """For any other family: m, if one seed meets several graphs of one n."""
    graphs = {(run["n"], run.get("seed"), run.get("m")) for run in runs}
    return "m" if len(graphs) > len({graph[:2] for graph in graphs}) and all("m" in run for run in runs) else ""


def laws(sites: list[Site], symbol: str) -> Iterator[tuple[str, float, float]]:
    """The label, a and c of each formula a·n^c that may have given `sites`, simplest first."""
    for n, size in sorted(sites):
        for places in range(4):
            yield f"{symbol} = {round(size / n, places):g}n".replace(" 1n", " n"), round(size / n, places), 1
        yield f"{symbol} = {size:,.0f}", size, 0
    for exponent in EXPONENTS:
        yield f"{symbol} ≈ n^{round(exponent, 2):g}", 1, exponent
    for exponent, (n, size) in itertools.product(EXPONENTS, sites):
        coefficient = round(size / math.pow(n, exponent), 1)
        yield f"{symbol} ≈ {coefficient:g}·n^{round(exponent, 2):g}", coefficient, exponent


def panels(runs: dict[Setup, list[Run]]) -> Iterator[tuple[str, list[Curve]]]:
    """Shares the curves out among titled panels, each of one task and one protocol."""
    shared: dict[tuple[str, ...], list[Curve]] = defaultdict(list)
    for setup in sorted(runs):
        for curve in curves(setup, runs[setup]):
            over = curve.law if curve.along == "n" else f"over {SYMBOLS[curve.along]}"
            shared[setup.task, setup.protocol, over, setup.flush and f"flush: {setup.flush}"].append(curve)
    for key, members in sorted(shared.items()):
        for start in range(0, len(members), len(DASHES)):
            yield listed(key), members[start : start + len(DASHES)]


def listed(parts: Iterable[str]) -> str:
    """The parts that are not empty, joined by commas and wrapped to the width of a panel."""
    text = "".join(c if c.isprintable() else " " for c in ", ".join(filter(None, parts)))
    return typeset(textwrap.fill(text, 52, max_lines=3))


def typeset(text: str) -> str:
    """Raises exponents, and keeps matplotlib from reading anything else as mathematics."""
    plain = text.replace("\\", "∖").replace("$", r"\$")
    return re.sub(r"\^(?:\(([\d./]+)\)|(\d+(?:\.\d+)?))", lambda found: f"$^{{{found[1] or found[2]}}}$", plain)


def draw_measured(axes: "Axes", members: list[Curve], column: str) -> None:
    """Medians over seeds, with bars from the least to the greatest."""
    has_series = len({curve.setup.series for curve in members}) > 1
    colour, marker = LOOKS.get(members[0].setup.protocol, ("#000000", "h"))
    for curve, dashes, fill in zip(members, DASHES, itertools.cycle((colour, "white", "#cccccc"))):
        setup, points = curve.setup, curve.samples(column)
        label = listed((setup.family, curve.law * (curve.along != "n"), setup.params, setup.series * has_series))
        xs = [x for x, _ in points]
        medians = [median(ys) for _, ys in points]
        axes.plot(xs, medians, color=colour, dashes=dashes, marker=marker, mfc=fill, markersize=5, label=label)
        for x, ys in points:
            axes.plot([x, x], [min(ys), max(ys)], color=colour, linewidth=1, marker="_", markersize=4)


def draw_calculated(axes: "Axes", members: list[Curve], column: str, label: str, colour: str) -> None:
    """One solid line if the curves agree on it to within a tenth, else one with the dashes of each."""
    lines = [[(x, max(ys)) for x, ys in curve.samples(column)] for curve in members]
    longest = max(lines, key=len)
    if not longest:
        return

    def is_on_longest(x: float, y: float) -> bool:
        return any(math.isclose(x, u, rel_tol=0.1) and math.isclose(y, v, rel_tol=0.1) for u, v in longest)

    agree = all(is_on_longest(*point) for line in lines for point in line)
    axes.plot([], [], color=colour, linewidth=1, label=typeset(label))
    for line, dashes in zip([longest] if agree else lines, DASHES, strict=False):
        marker = "_" if len(line) == 1 else ""
        axes.plot([x for x, _ in line], [y for _, y in line], dashes=dashes, color=colour, lw=1, marker=marker)


def bound_name(members: list[Curve]) -> str:
    setup = members[0].setup
    return "bound" if setup.task else f"bound {BOUNDS.get(setup.protocol, '')}".strip()


def draw_time(axes: "Axes", members: list[Curve]) -> None:
    draw_measured(axes, members, "rounds")
    draw_calculated(axes, members, "deadline_rounds", "deadline (calculated)", "#333333")
    draw_calculated(axes, members, "bound", bound_name(members), "#aaaaaa")
    axes.set_ylabel("rounds")


def draw_ratio(axes: "Axes", members: list[Curve]) -> None:
    draw_measured(axes, members, "ratio")
    axes.set_ylabel(typeset(f"rounds / {bound_name(members)}"))


def padded(low: float, high: float) -> tuple[float, float]:
    """Limits for a logarithmic axis that leave a margin, and room for ticks around a single value."""
    margin = max(math.pow(high / low, 0.05), math.sqrt(4 * low / high))
    return low / margin, high * margin


def save(stem: Path, page: list[tuple[str, list[Curve]]], draw: Callable[["Axes", list[Curve]], None]) -> None:
    """Draws panels side by side, each with its legend below it, and writes them as PDF and PNG."""
    from matplotlib.figure import Figure

    columns = min(len(page), 2 if len(page) == 4 else 3)
    rows = math.ceil(len(page) / columns)
    figure = Figure(figsize=(4.6 * columns, 4.4 * rows), layout="constrained")
    for index, (title, members) in enumerate(page, start=1):
        axes = figure.add_subplot(rows, columns, index)
        draw(axes, members)
        left, bottom, right, top = axes.dataLim.extents
        axes.set_xlim(padded(left, right))
        axes.set_ylim(padded(bottom, top))
        axes.set_xscale("log", base=2)
        axes.set_yscale("log")
        axes.set_xlabel(AXES[members[0].along])
        axes.set_title(title, fontsize="medium")
        axes.grid(color="#e6e6e6")
        axes.set_axisbelow(True)
        axes.legend(loc="upper left", bbox_to_anchor=(0, -0.2), frameon=False, fontsize="small")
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


def plot(runs: dict[Setup, list[Run]], stem: Path) -> None:
    """Writes `<stem>-time` and `<stem>-ratio`, numbered if there are more than six panels."""
    every = list(panels(runs))
    stem.parent.mkdir(parents=True, exist_ok=True)
    for kind, column, draw in (("time", "rounds", draw_time), ("ratio", "ratio", draw_ratio)):
        shown = [panel for panel in every if any(curve.samples(column) for curve in panel[1])]
        pages = [shown[start : start + 6] for start in range(0, len(shown), 6)]
        for index, page in enumerate(pages, start=1):
            save(stem.with_name(f"{stem.name}-{kind}" + (f"-{index}" if len(pages) > 1 else "")), page, draw)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE.csv", help="results of `harness sweep`")
    parser.add_argument("--out", type=Path, metavar="DIR", help="where the figures go (default: beside each CSV)")
    args = parser.parse_args()

    def fail(message: str, code: int) -> int:
        print(f"error: {message}", file=sys.stderr)
        return code

    studies: dict[Path, dict[Setup, list[Run]]] = {}
    for path in dict.fromkeys(args.files):
        try:
            runs, failed = read(path)
        except InputError as error:
            return fail(f"{path}: {error}", 2)
        stem = (args.out or path.parent) / path.stem
        if stem in studies:
            return fail(f"{path}: its figures would replace those of another file named {path.stem}", 2)
        studies[stem] = runs
        if failed:
            print(f"warning: {path}: failed runs, not drawn: {failed}; `harness report` lists them", file=sys.stderr)
    if importlib.util.find_spec("matplotlib") is None:
        return fail(f"matplotlib is missing; use `python3 -m pip install matplotlib`, or `uv run {sys.argv[0]} ...`", 1)

    import matplotlib

    matplotlib.rcParams["pdf.fonttype"] = 42  # Publishers refuse the default Type 3 fonts.
    try:
        for stem, runs in studies.items():
            plot(runs, stem)
    except OSError as error:
        return fail(f"cannot write {error.filename or 'the figures'}: {error.strerror}", 1)
    return 0


if __name__ == "__main__":
    sys.exit(main())
