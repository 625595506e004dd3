"""Scaling studies of gossiping in ad-hoc radio networks.

Ask a question with `run`, `explain`, `sweep`, `compare`, `worst`, `bounds` or `graph`. They take the keys of a config
as keywords, and give the numbers of the `harness` command. `plot` and `report` show a study.

>>> run("round-robin", family="cycle", n=10, labels="reversed")["gossip_rounds"]
82

For a protocol of your own, subclass `Protocol`. A family is a function from sizes and a seed to a graph: see `Family`.
`main` gives a script every command, with its own protocols and families.
"""

from ._command_line import main
from ._errors import Error, HarnessWarning, InputError
from ._family import Family
from ._native import (
    VERSION,
    BuiltIn,
    Channel,
    Discharge,
    Key,
    Layers,
    Phase,
    Plan,
    Radio,
    RandomAccess,
    Schedule,
    Selector,
    Setting,
    Station,
    TripleSel,
    UntilHeardOr,
    coin,
)
from ._protocol import Node, Protocol, lg, root_up
from ._reports import Report, plot, report
from ._runs import Explanation, WorstCase, bounds, compare, explain, graph, run, worst
from ._sweep import sweep

__version__ = VERSION
del VERSION

__all__ = [
    "BuiltIn",
    "Channel",
    "Discharge",
    "Error",
    "Explanation",
    "Family",
    "HarnessWarning",
    "InputError",
    "Key",
    "Layers",
    "Node",
    "Phase",
    "Plan",
    "Protocol",
    "Radio",
    "RandomAccess",
    "Report",
    "Schedule",
    "Selector",
    "Setting",
    "Station",
    "TripleSel",
    "UntilHeardOr",
    "WorstCase",
    "bounds",
    "coin",
    "compare",
    "explain",
    "graph",
    "lg",
    "main",
    "plot",
    "report",
    "root_up",
    "run",
    "sweep",
    "worst",
]
