"""The core's answers as DataFrames."""

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

# JSON does not tell a whole float from an integer, nor the type of a column with no value.
FLOAT_COLUMNS = frozenset({"bound", "bound_sparse", "bound_regular", "ratio"})
# Each type of integers with its range, and its twin that may have empty cells.
INTEGER_TYPES = [(range(-(2**63), 2**63), "int64", "Int64"), (range(2**64), "uint64", "UInt64")]


def with_floats(row: dict[str, Any]) -> dict[str, Any]:
    return {name: float(cell) if name in FLOAT_COLUMNS and cell is not None else cell for name, cell in row.items()}


def column_type(name: str, cells: Sequence[object]) -> Any:
    """None leaves it to pandas."""
    filled = [cell for cell in cells if cell is not None]
    kinds = set(map(type, filled))
    has_gaps = len(filled) < len(cells)
    if name in FLOAT_COLUMNS or float in kinds and kinds <= {int, float}:
        return "float64"
    if kinds == {bool}:
        return "boolean" if has_gaps else "bool"
    if not kinds <= {int}:
        return None
    for numbers, plain, with_gaps in INTEGER_TYPES:
        if all(cell in numbers for cell in filled):
            return with_gaps if has_gaps else plain
    return object


def frame(rows: Sequence[Mapping[str, Any]]) -> "pd.DataFrame":
    """Whole numbers stay integers, also beside empty cells and beyond 64 bits."""
    import pandas as pd

    columns = {name: [row[name] for row in rows] for name in (rows[0] if rows else ())}
    return pd.DataFrame({name: pd.Series(cells, dtype=column_type(name, cells)) for name, cells in columns.items()})


def journey(answer: Mapping[str, Any], nodes: Sequence[Hashable]) -> "pd.DataFrame":
    """The hops of an explained run, which name `nodes`, and beside them their labels."""
    import pandas as pd

    node_of = dict(zip(answer["labels"], nodes, strict=True))
    hops = answer["journey"]
    named = {
        "from": [node_of[hop["from"]] for hop in hops],
        "to": [node_of[hop["to"]] for hop in hops],
        "jammers": [[node_of[label] for label in hop["jammers"]] for hop in hops],
    }
    table = frame(hops).drop(columns=["from_id", "to_id"], errors="ignore")
    table = table.assign(from_label=table.get("from"), to_label=table.get("to"))
    are_numbers = all(type(node) is int for node in nodes)
    for name, cells in named.items():
        table[name] = pd.Series(cells, dtype=None if are_numbers else object)
    return table


def knowledge(chart: Mapping[str, Any]) -> "pd.DataFrame":
    """The curves of an explained run, each with a point after every period and one at the end."""
    import pandas as pd

    rounds = [*range(0, chart["rounds"], chart["period"]), chart["rounds"]]
    curves = {"known": chart["known"] or chart["lastRumor"], "last_rumor": chart["lastRumor"]}
    return pd.DataFrame({"rounds": rounds} | {name: pd.Series(shares, dtype=float) for name, shares in curves.items()})
