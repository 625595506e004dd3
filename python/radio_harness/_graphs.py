"""Graphs as Python users have them, as nodes in label order and arcs between their places."""

import functools
import hashlib
import numbers
import os
import sys
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

if TYPE_CHECKING:
    import networkx as nx

KINDS = "a NetworkX graph, a SciPy sparse matrix, an array with a row (from, to) for each arc, or a path"


def is_path(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def is_networkx(value: object) -> bool:
    # It is slow to import, and whoever has such a graph has imported it.
    return "networkx" in sys.modules and isinstance(value, sys.modules["networkx"].Graph)


def is_one_graph(value: object) -> bool:
    """Whether it is a graph, and not a list of graphs."""
    if not isinstance(value, (list, tuple)) or not value:
        return True
    first = value[0]
    if isinstance(first, np.ndarray):
        return first.ndim == 1
    return (
        isinstance(first, tuple) or isinstance(first, list) and not any(isinstance(it, (list, tuple)) for it in first)
    )


@dataclass(frozen=True)
class GraphInMemory:
    """As in a graph file, integers get their labels by value, and any other nodes in the order in which they come."""

    nodes: Sequence[Hashable]
    arcs: NDArray[np.uint32]

    @staticmethod
    def of(graph: Any) -> "GraphInMemory":
        if is_networkx(graph):
            return GraphInMemory._of_pairs(
                graph, [(node, other) for node, others in graph.adjacency() for other in others]
            )
        if hasattr(graph, "tocoo"):
            if graph.shape != (graph.shape[0],) * 2:
                raise InputError(f"graph: an adjacency matrix is square, and this one has the shape {graph.shape}")
            return GraphInMemory(range(graph.shape[0]), np.column_stack(graph.nonzero()).astype(np.uint32))
        if hasattr(graph, "__array__"):
            return GraphInMemory._of_array(np.asarray(graph))
        if is_path(graph) or isinstance(graph, dict) or not isinstance(graph, Iterable):
            raise InputError(f"graph: expected {KINDS}, and found a {type(graph).__name__}")
        arcs = list(graph)
        if "networkx" in sys.modules and isinstance(graph, sys.modules["networkx"].reportviews.EdgeView):
            # Those of an undirected graph, which lists each in one direction.
            arcs += [(other, node) for node, other in arcs]
        return GraphInMemory._of_arcs(arcs)

    @staticmethod
    def _of_array(array: NDArray[Any]) -> "GraphInMemory":
        if array.ndim != 2 or array.shape[1] != 2:
            raise InputError(
                f"graph: an array has a row (from, to) for each arc, and this one has the shape {array.shape}; "
                "give an adjacency matrix as scipy.sparse.csr_array(matrix)"
            )
        if array.dtype.kind == "f":
            if not (np.isfinite(array) & (array == np.round(array))).all():
                raise InputError("graph: the ends of arcs are nodes, and this array has fractions or gaps")
            array = array.astype(np.int64)
        if array.dtype.kind not in "iu":
            return GraphInMemory._of_arcs(array.tolist())
        nodes, places = np.unique(array, return_inverse=True)
        return GraphInMemory(nodes.tolist(), places.reshape(-1, 2).astype(np.uint32))

    @staticmethod
    def _of_arcs(arcs: list[Any]) -> "GraphInMemory":
        for arc in arcs:
            is_pair = isinstance(arc, (tuple, list, np.ndarray)) and len(arc) == 2
            if not is_pair or not all(isinstance(node, Hashable) for node in arc):
                raise InputError(f"graph: an arc is a pair of nodes (from, to), and {arc!r} is not")
        return GraphInMemory._of_pairs(dict.fromkeys(node for arc in arcs for node in arc), arcs)

    @staticmethod
    def _of_pairs(nodes: Iterable[Any], arcs: Sequence[Sequence[Hashable]]) -> "GraphInMemory":
        ordered = list(nodes)
        if all(type(node) is int or isinstance(node, numbers.Integral) for node in ordered):
            ordered.sort()
        places = {node: place for place, node in enumerate(ordered)}
        ends = np.fromiter((places[node] for arc in arcs for node in arc), dtype=np.uint32, count=2 * len(arcs))
        return GraphInMemory(ordered, ends.reshape(-1, 2))

    @functools.cached_property
    def names(self) -> list[str] | None:
        """A distinct text for each node, unless each is its own place."""
        if all(isinstance(node, numbers.Integral) and node == place for place, node in enumerate(self.nodes)):
            return None
        names = list(map(str, self.nodes))
        return (
            names if len(set(names)) == len(names) else [f"{node!r} #{place}" for place, node in enumerate(self.nodes)]
        )

    def nodes_named(self, names: Iterable[str]) -> list[Hashable]:
        if self.names is None:
            return [self.nodes[int(name)] for name in names]
        by_name = dict(zip(self.names, self.nodes, strict=True))
        return [by_name[name] for name in names]

    def short_hash(self) -> str:
        in_order = np.sort(self.arcs[:, 0].astype("<u8") << np.uint64(32) | self.arcs[:, 1])
        return hashlib.sha256(in_order.tobytes() + b"%d" % len(self.nodes)).hexdigest()[:8]


def ids_as_nodes(ids: Sequence[str]) -> Sequence[Hashable]:
    """The ids of a graph file, as integers if all are."""
    are_integers = all(text.removeprefix("-").isdecimal() and str(int(text)) == text for text in ids)
    return [int(text) for text in ids] if are_integers else ids


def digraph(nodes: Sequence[Hashable], arcs: Iterable[Sequence[int]]) -> "nx.DiGraph[Any]":
    """A NetworkX graph whose `nodes` come in label order, and have their place as the attribute `label`."""
    import networkx as nx

    graph: nx.DiGraph[Any] = nx.DiGraph()
    graph.add_nodes_from((node, {"label": label}) for label, node in enumerate(nodes))
    graph.add_edges_from((nodes[sender], nodes[receiver]) for sender, receiver in arcs)
    return graph
