"""A graph family in Python."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass

from ._native import Key


@dataclass(frozen=True)
class Family:
    """A function from sizes and a seed to a graph, with a name, keys and the like. The function alone will do too.

    The function is called with keywords: `n`, and those of `seed`, `m` or `delta`, and its keys that it has parameters
    for. It must depend on these alone. It may round n, but in the same way for every seed.

    Attributes:
        build: That function. It returns a NetworkX graph, a SciPy sparse matrix or an array of arcs.
        name: What rows and configs call it. By default it is the function's name, with `-` for `_`.
        keys: Any `Key`s of its own.
        topology: `strong`, `undirected` or `acyclic`. In an acyclic graph every node has a path to the first.
        chooses_labels: Whether its nodes' order is meant as their labels. If not, these are shuffled by default.
        size: A function of the same keywords but `seed`, which gives the exact nodes and arcs. Without it, one graph of
            each size is built before the runs, to count them.
        fingerprint: Any text that changes whenever its graphs could. By default it is worked out as for a `Protocol`.
    """

    build: Callable[..., object]
    _: KW_ONLY
    name: str = ""
    keys: Sequence[Key] = ()
    topology: str = "strong"
    chooses_labels: bool = False
    size: Callable[..., tuple[int, int]] | None = None
    fingerprint: str | None = None
