"""One call of the core: a user's own objects get names, and every key becomes text, as on the command line."""

import contextlib
import functools
import json
import numbers
import operator
import os
import re
import sys
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ._errors import InputError
from ._family import Family
from ._graphs import GraphInMemory, ids_as_nodes, is_networkx, is_path
from ._listener import Listener
from ._native import BuiltIn, Commands
from ._protocol import Protocol
from ._registration import RegisteredFamily, RegisteredProtocol

AnyProtocol = str | Protocol | type[Protocol] | BuiltIn
AnyFamily = Family | Callable[..., object]
Scalar = str | int | float | bool

# The keys that decide which node of a graph has which label.
LABELLING_KEYS = ("graph", "graph_format", "radius", "component", "undirected", "labels", "graph_seed")
EXACT_BITS = 128
# What a graph's name may not have, since it would be taken for a folder, a pattern or a separator.
NOT_IN_NAMES = re.compile(r"[/\\*?\[\];,%\x00-\x1f]")


def whole(name: str, value: Any, least: int = 0) -> int:
    """`value`, if it is a whole number of 64 bits from `least` up."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) < 2**64:
        raise InputError(f"{name}: {value!r} is not a whole number from {least} to 2^64 − 1")
    return operator.index(value)


def as_text(value: Scalar) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def check_one_labelling(key: str, keys: Mapping[str, Any]) -> None:
    """Refuses a node as `source` or `sink` if the runs with these `keys` would give it different labels."""
    is_by_seed = keys.get("labels") == "random" and "graph_seed" not in keys
    has_lists = any(isinstance(keys.get(name), (list, dict)) for name in LABELLING_KEYS if name != "graph")
    if is_by_seed or has_lists:
        raise InputError(f"{key}: its label would vary from run to run; give one labelling, or a graph_seed")


def listed(value: Any) -> list[Any]:
    """The members of a collection, or else `value` alone."""
    is_collection = isinstance(value, Iterable) and not isinstance(value, (str, bytes, Mapping))
    if not is_collection or isinstance(value, np.ndarray) and value.ndim == 0:
        return [value]
    return sorted(value, key=repr) if isinstance(value, (set, frozenset)) else list(value)


class Call:
    """If its runs are stored, protocols and families get their fingerprints."""

    def __init__(self, threads: int | None = None, memory: int | str | None = None, *, is_stored: bool = False) -> None:
        self._threads = None if threads is None else whole("threads", threads, least=1)
        self._memory = None if memory is None else str(memory)
        self._is_stored = is_stored
        # Each with the object that it was given as, which keeps the id in use.
        self._protocols: dict[int, tuple[object, RegisteredProtocol]] = {}
        self._families: dict[int, tuple[object, RegisteredFamily]] = {}
        self._graphs: dict[str, GraphInMemory] = {}
        self._needless_warnings: list[str] = []

    def add(self, protocols: Iterable[AnyProtocol], families: Iterable[AnyFamily]) -> "Call":
        """Makes these known by their names."""
        for protocol in listed(protocols):
            self._protocol(protocol)
        for family in listed(families):
            self._family(family)
        return self

    def _protocol(self, protocol: Any) -> str:
        if isinstance(protocol, (str, BuiltIn)):
            return protocol if isinstance(protocol, str) else protocol.name
        if id(protocol) not in self._protocols:
            is_class = isinstance(protocol, type) and issubclass(protocol, Protocol)
            instance = protocol() if is_class else protocol
            if not isinstance(instance, Protocol):
                raise InputError(f"protocol: expected a name or a Protocol, and found {protocol!r}")
            self._protocols[id(protocol)] = (protocol, RegisteredProtocol(instance, self._is_stored))
        return self._protocols[id(protocol)][1].description.name

    def _family(self, family: Any) -> str:
        if isinstance(family, str):
            return family
        if id(family) not in self._families:
            if not isinstance(family, Family) and not callable(family):
                raise InputError(
                    f"family: expected a name or a function, and found {family!r}; a graph goes in `graph`"
                )
            whole_family = family if isinstance(family, Family) else Family(family)
            self._families[id(family)] = (family, RegisteredFamily(whole_family, self._is_stored))
        return self._families[id(family)][1].description.name

    def graph(self, graph: Any, name: str = "") -> str:
        """A path, or else the name of a graph in memory: `name`, its own, or one made from its arcs."""
        if is_path(graph):
            if name:
                raise InputError(f"graph: a file goes by its path, and cannot be called {name!r}")
            return os.fsdecode(graph)
        in_memory = GraphInMemory.of(graph)
        own_name = NOT_IN_NAMES.sub(" ", name or (str(graph.name) if is_networkx(graph) else "")).strip()
        if not own_name or own_name in self._graphs or os.path.exists(own_name):
            own_name = f"{own_name or 'graph'}-{in_memory.short_hash()}"
        while own_name in self._graphs and list(self._graphs[own_name].nodes) != list(in_memory.nodes):
            # That one has the same arcs, between other nodes.
            own_name += "'"
        self._graphs.setdefault(own_name, in_memory)
        return own_name

    def scalar(self, key: str, value: Any) -> Scalar:
        """One value of `key`, as a config has it."""
        match key.lower():
            case "protocol" | "against":
                return self._protocol(value)
            case "family":
                return self._family(value)
            case "graph":
                return self.graph(value)
        if isinstance(value, np.generic) or isinstance(value, np.ndarray) and value.ndim == 0:
            value = value.item()
        if hasattr(value, "total_seconds"):
            return float(value.total_seconds())
        if isinstance(value, int) and value.bit_length() > EXACT_BITS:
            # It is carried as its logarithm, and all its digits would be too long for a formula.
            dropped_bits = value.bit_length() - 1 - sys.float_info.mant_dig
            return f"{value >> dropped_bits}*2^{dropped_bits}"
        if isinstance(value, (str, int, float)):
            return value
        if isinstance(value, numbers.Rational):
            return str(value)
        hint = "; for several values, use `sweep`" if isinstance(value, Iterable) else ""
        raise InputError(f"{key}: expected a number, a string, True or False, and found {value!r}{hint}")

    def keys(self, keys: Mapping[str, Any], seed: int) -> dict[str, str]:
        """Those of one run. None stands for a key that is not given."""
        given = {key: value for key, value in keys.items() if value is not None}
        terminals = {key: given.pop(key) for key in ("source", "sink") if key in given}
        texts = {key: as_text(self.scalar(key, value)) for key, value in given.items()}
        return texts | {key: as_text(self.label(key, node, texts, seed)) for key, node in terminals.items()}

    def is_in_memory(self, graph: str) -> bool:
        return graph in self._graphs

    def label(self, key: str, node: Any, keys: Mapping[str, str], seed: int) -> Scalar:
        """The value of `source` or `sink`. In a graph in memory, that is given as a node."""
        graph = self._graphs.get(keys.get("graph", ""))
        if graph is None:
            return self.scalar(key, node)
        is_as_given = "labels" not in keys and "component" not in keys
        nodes = graph.nodes if is_as_given else self.nodes_by_label(keys, seed)
        if not isinstance(node, Hashable) or node not in nodes:
            raise InputError(f"{key}: {node!r} is no node of the graph")
        label = nodes.index(node)
        self._needless_warnings.append(f"{key} = {label} is a label")
        return label

    def nodes_by_label(self, keys: Mapping[str, str], seed: int) -> Sequence[Hashable]:
        """The nodes of the `graph` among `keys`, in the order of their labels in the run with `seed`."""
        labelling = {name: keys[name] for name in LABELLING_KEYS if name in keys}
        if labelling.get("component") != "largest":
            # The arcs' directions then change no label, and this way a graph for any task is accepted.
            labelling["undirected"] = "true"
        with self.commands(is_quiet=True) as commands:
            answer, _ = commands.graph(labelling, seed)
        return self.nodes(labelling, json.loads(answer)["ids"], 0)

    def nodes(self, keys: Mapping[str, str], ids: Sequence[str] | None, n: int) -> Sequence[Hashable]:
        """The nodes of a run with these `keys` as the user named them, in label order. A family's have no `ids`."""
        if ids is None:
            return range(n)
        graph = self._graphs.get(keys.get("graph", ""))
        return ids_as_nodes(ids) if graph is None else graph.nodes_named(ids)

    @contextlib.contextmanager
    def commands(
        self,
        unit: str = "runs",
        progress: bool | None = None,
        tidy: Callable[[str], str] = str,
        is_quiet: bool = False,
    ) -> Iterator[Commands]:
        """The commands. Their progress is counted in `unit`, and their warnings go through `tidy`."""
        listener = Listener(unit, progress, functools.partial(self._reword, tidy, is_quiet))
        protocols = [registered for _, registered in self._protocols.values()]
        families = [registered for _, registered in self._families.values()]
        graphs = {name: (len(graph.nodes), graph.names, graph.arcs) for name, graph in self._graphs.items()}
        try:
            yield Commands(protocols, families, graphs, self._threads, self._memory, listener)
        finally:
            listener.close()

    def _reword(self, tidy: Callable[[str], str], is_quiet: bool, text: str) -> str | None:
        return None if is_quiet or text.startswith(tuple(self._needless_warnings)) else tidy(text)
