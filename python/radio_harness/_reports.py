"""A study's report, and its figures in matplotlib."""

import functools
import io
import json
import os
import sys
import types
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias, Union

from ._call import AnyFamily, AnyProtocol, Call
from ._errors import InputError, warn
from ._native import PLOT_SCRIPT

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

Table: TypeAlias = Union["pd.DataFrame", str, os.PathLike[str]]
Source: TypeAlias = tuple[str, str] | Path

KINDS = ("time", "deadline", "ratio", "seeds")


@dataclass(frozen=True, eq=False)
class Report:
    """A report that has been written. `print` it for its findings.

    Attributes:
        path: The page.
        findings: The sentences that the page opens with.
        fits: The fitted exponents, with their intervals.
    """

    path: Path
    findings: list[str]
    fits: "pd.DataFrame" = field(repr=False)

    def __str__(self) -> str:
        return "\n".join(self.findings)


def report(
    results: Table | Sequence[Table],
    out: str | os.PathLike[str] | None = None,
    *,
    x: str | None = None,
    y: str | None = None,
    export: str | os.PathLike[str] | None = None,
    protocols: Iterable[AnyProtocol] = (),
    families: Iterable[AnyFamily] = (),
) -> Report:
    """Write a page of findings, figures and tables, as `harness report` does.

    Args:
        results: A DataFrame from `sweep` or `compare`, the path of a CSV, or a list of these.
        out: The page. By default it is the first CSV's name with `.html`, or else `report.html`.
        x: Lead with this on the x axis: `n`, `m`, `delta`, a key that varies, or any column of numbers, yours too.
        y: What is ranked, drawn and fitted: `rounds` (the default), `steps`, `energy` or `max_transmissions`.
        export: A folder for each figure as SVG and PDF, and each table as CSV and LaTeX.
        protocols: Your own, for the names of their bounds and the defaults of their keys.
        families: Your own, for the defaults of their keys.
    """
    import pandas as pd

    tables = sources(results)
    if out is None:
        out = tables[0].with_suffix(".html") if isinstance(tables[0], Path) else "report.html"
    with Call().add(protocols, families).commands() as commands:
        answer = json.loads(commands.report(tables, out, x, y, export))
    return Report(Path(out), answer["findings"], pd.read_csv(io.StringIO(answer["fits"])))


def plot(
    results: Table | Sequence[Table],
    x: str | None = None,
    ax: "Axes | None" = None,
    *,
    y: str | None = None,
    kind: Literal["time", "deadline", "ratio", "seeds"] = "time",
    protocols: Iterable[AnyProtocol] = (),
    families: Iterable[AnyFamily] = (),
) -> "Axes":
    """Draw the report's curves in its colours, and return the axes. Markers are medians over seeds, and bars ranges.

    Args:
        results: As for `report`. To draw fewer curves, select rows of the DataFrame.
        x: As for `report`. By default it is what the study varies most.
        ax: Where to draw. By default that is a new figure.
        y: As for `report`.
        kind: The times alone, beside their deadlines and bounds, over their bounds, or as a distribution over seeds.
        protocols: As for `report`.
        families: As for `report`.
    """
    if kind not in KINDS:
        raise InputError(f"kind: unknown value {kind!r} (known: {', '.join(KINDS)})")
    with Call().add(protocols, families).commands() as commands:
        study = json.loads(commands.figure_data(sources(results), x, y))
    if not study[kind]:
        needs = {
            "time": "a finished run",
            "deadline": "rounds, and finished runs along a size",
            "ratio": "rounds, and a protocol with a bound",
            "seeds": "a point with ten seeds or more, whose results differ",
        }
        raise InputError(f"there is nothing to draw: kind={kind!r} needs {needs[kind]}")
    figure, left_out = plot_script().merged(study[kind])
    if left_out:
        warn(f"curves with other axes are left out ({'; '.join(left_out)}); select their rows to draw them")
    if study["failed_runs"]:
        warn(f"failed runs, not drawn: {study['failed_runs']}")
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(layout="constrained")
    plot_script().draw(ax, figure)
    return ax


def sources(results: Table | Sequence[Table]) -> list[Source]:
    """Each table as a path, or as a name and a CSV."""
    import pandas as pd

    tables = list(results) if isinstance(results, (list, tuple)) else [results]
    if not tables:
        raise InputError("results: the list is empty")
    found: list[Source] = []
    for number, table in enumerate(tables, start=1):
        if isinstance(table, (str, os.PathLike)):
            found.append(Path(table))
        elif isinstance(table, pd.DataFrame):
            has_columns_in_index = any(table.index.names)
            found.append((f"DataFrame {number}", table.to_csv(index=has_columns_in_index)))
        else:
            raise InputError(f"results: expected a DataFrame or a path, and found a {type(table).__name__}")
    return found


@functools.cache
def plot_script() -> types.ModuleType:
    """`scripts/plot.py`, which has the drawing code. The core carries it for `harness init`, so it is not copied."""
    module = sys.modules[f"{__package__}._plot"] = types.ModuleType(f"{__package__}._plot")
    exec(compile(PLOT_SCRIPT, "scripts/plot.py", "exec"), vars(module))  # noqa: S102
    return module
