"""The commands that take the keys of one run."""

import json
import os
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from . import _frames
from ._call import AnyProtocol, Call, as_text, check_one_labelling, listed, whole
from ._errors import InputError
from ._graphs import digraph

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Explanation:
    """Why a run took as long as it did. `print` it for the words of `--explain`.

    Attributes:
        row: As from `run`.
        journey: The last rumor's hops, with the wait and the jammers of each. It names nodes as the graph does.
        knowledge: After so many `rounds`, the share of the rumors that are `known` to the average node, or to the sink,
            and the share of the nodes that have the `last_rumor`.
        sample: On a large graph `known` follows a sample of the rumors, and this is its size. Otherwise it is None.
    """

    row: dict[str, Any]
    journey: "pd.DataFrame" = field(repr=False)
    knowledge: "pd.DataFrame" = field(repr=False)
    sample: int | None
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._text


@dataclass(frozen=True, eq=False)
class WorstCase:
    """The graph that `worst` has found.

    Attributes:
        row: The run on it, which may be past its deadline or unfinished.
        graph: That graph. `run` gives the same time on it.
        journey: The last rumor's hops, as in an `Explanation`.
        graphs_tried: How many graphs the search tried.
        remarks: Whether it is a counterexample, what the search proves, and what it could not try.
    """

    row: dict[str, Any]
    graph: "nx.DiGraph[Any]" = field(repr=False)
    journey: "pd.DataFrame" = field(repr=False)
    graphs_tried: int
    remarks: list[str]


def run(
    protocol: AnyProtocol,
    graph: Any = None,
    *,
    seed: int = 1,
    trace: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    **keys: Any,
) -> dict[str, Any]:
    """Simulate one run, and return its row, with the names of the CSV's columns and None for an empty cell.

    >>> run("grx", family="random", n=64, m="4*n", seed=2)["status"]
    'ok'

    Args:
        protocol: A name or a `Protocol`.
        graph: A NetworkX graph, a SciPy sparse matrix, an array of arcs or a path. Or give `family` and its sizes.
        seed: For the coins, and for the graph unless it has its own.
        trace: Records the run in this file: `.html` to watch it, `.jsonl` for programs.
        threads: By default every core is used. This never changes a result.
        memory: Bytes, or such as `"2GiB"`. By default it is 80% of what the machine allows.
        **keys: Any key of a config, such as `task`, `loss` or `timeout`. In a graph that is no file, `source` and
            `sink` are its own nodes.

    Raises:
        InputError: If a key or the graph is bad. A run that does not finish has that in its `status`, and warns.
    """
    call = Call(threads, memory)
    seed = whole("seed", seed)
    texts = call.keys({"protocol": protocol, "graph": graph, **keys}, seed)
    with call.commands() as commands:
        return _frames.with_floats(json.loads(commands.run(texts, seed, False, trace))["row"])


def explain(
    protocol: AnyProtocol,
    graph: Any = None,
    *,
    seed: int = 1,
    threads: int | None = None,
    memory: int | str | None = None,
    **keys: Any,
) -> Explanation:
    """Simulate one run as `run` does, and say why it took so long."""
    call = Call(threads, memory)
    seed = whole("seed", seed)
    texts = call.keys({"protocol": protocol, "graph": graph, **keys}, seed)
    with call.commands() as commands:
        answer = json.loads(commands.run(texts, seed, True, None))
    row = _frames.with_floats(answer["row"])
    journey = _frames.journey(answer, call.nodes(texts, answer["ids"], row["n"]))
    return Explanation(row, journey, _frames.knowledge(answer["knowledge"]), answer["sample"], answer["text"])


def compare(
    graph: Any = None,
    *,
    protocols: AnyProtocol | Iterable[AnyProtocol] | None = None,
    seed: int = 1,
    seeds: int = 1,
    progress: bool | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    **keys: Any,
) -> "pd.DataFrame":
    """Run several protocols on one network, and return their rows, the fastest first.

    Args:
        graph: As for `run`.
        protocols: By default all that can run there. `["all", Mine()]` adds yours to those. `protocol` means the same.
        seed: As for `run`.
        seeds: So many seeds, from `seed` on, with a row for each. Protocols are then ordered by their medians. A graph
            of your own keeps its labels for all seeds, unless you give `labels="random"`.
        progress: Whether to show a bar. By default it shows in a terminal and in Jupyter.
        threads: As for `run`.
        memory: As for `run`.
        **keys: As for `run`. Each run has 30 seconds, unless `timeout` is given.
    """
    if "protocol" in keys and protocols is not None:
        raise InputError("protocol and protocols are both given, and mean the same")
    call = Call(threads, memory)
    seed = whole("seed", seed)
    seeds = whole("seeds", seeds, least=1)
    chosen = keys.pop("protocol", protocols)
    names = ["all"] if chosen is None else [as_text(call.scalar("protocol", it)) for it in listed(chosen)]
    if not names:
        raise InputError("protocols: the list is empty")
    texts = call.keys({"protocol": ",".join(names), "graph": graph, **keys}, seed)
    if seeds > 1 and call.is_in_memory(texts.get("graph", "")):
        for key in {"source", "sink"}.intersection(texts):
            check_one_labelling(key, texts)
    with call.commands("protocols" if seeds == 1 else "runs", progress) as commands:
        return _frames.frame(json.loads(commands.compare(texts, seed, seeds)))


def worst(
    protocol: AnyProtocol,
    graph: Any = None,
    *,
    tries: int | None = None,
    smallest: bool = False,
    exhaustive: bool = False,
    seed: int = 1,
    progress: bool | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    **keys: Any,
) -> WorstCase:
    """Search for the graph on which a protocol is slowest: with `m` arcs, `delta`-regular, or any on `n` nodes.

    Args:
        protocol: A name or a `Protocol`.
        graph: Where to start. By default that is the family `hardest`.
        tries: How many changes to try: by default 8,000, and fewer past 500 arcs.
        smallest: Look for the smallest graph, up to n and m, on which it is late or fails.
        exhaustive: Try every graph, for n up to 5.
        seed: For the search and for the coins.
        progress: As for `compare`.
        threads: As for `run`.
        memory: As for `run`.
        **keys: The sizes, and any keys of the protocol, the task and the model.
    """
    call = Call(threads, memory)
    seed = whole("seed", seed)
    texts = call.keys({"protocol": protocol, "graph": graph, **keys}, seed)
    with call.commands("graphs", progress) as commands:
        most_tries = None if tries is None else whole("tries", tries)
        answer = json.loads(commands.worst(texts, seed, most_tries, bool(exhaustive), bool(smallest)))
    row = _frames.with_floats(answer["row"])
    # The search moves labels about, so label i takes the name of the node that has it in the graph as given.
    nodes = range(row["n"]) if graph is None else call.nodes_by_label(texts | {"labels": "given"}, seed)[: row["n"]]
    journey = _frames.journey(answer, nodes)
    return WorstCase(row, digraph(nodes, answer["arcs"]), journey, answer["graphs_tried"], answer["remarks"])


def bounds(protocol: AnyProtocol, **keys: Any) -> dict[str, Any]:
    """Calculate a protocol's parameters, phases and deadline, with no simulation.

    `n` may be up to 2**1000. Counts are exact integers up to 128 bits, and floats beyond, or None where those overflow;
    the entries `log2_…` never do. Given `delta` and no `m`, the graph is taken to be regular.

    >>> bounds("round-robin", n=10)["deadline_rounds"]
    90
    """
    call = Call()
    texts = call.keys({"protocol": protocol, **keys}, 1)
    with call.commands() as commands:
        answer: dict[str, Any] = json.loads(commands.bounds(texts))
    return answer


def graph(
    graph: Any = None,
    *,
    seed: int = 1,
    threads: int | None = None,
    memory: int | str | None = None,
    **keys: Any,
) -> "nx.DiGraph[Any]":
    """The graph that a run with these arguments has, such as `graph(family="hardest", against="grx", n=64, m=256)`.

    Each node has the attribute `label`. The dict `.graph` has what the command says: `delta`, `diameter` and the rest.
    """
    call = Call(threads, memory)
    seed = whole("seed", seed)
    texts = call.keys({"graph": graph, **keys}, seed)
    with call.commands() as commands:
        text, arcs = commands.graph(texts, seed)
    answer = json.loads(text)
    nodes: Sequence[Hashable] = call.nodes(texts, answer["ids"], answer["facts"]["n"])
    built = digraph(nodes, arcs.tolist())
    # NetworkX cannot write a graph that has None among its attributes.
    built.graph.update({name: fact for name, fact in answer["facts"].items() if fact is not None})
    return built
