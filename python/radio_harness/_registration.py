"""A user's protocol or family, checked and put as the compiled part reads it."""

import functools
import inspect
import re
import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._errors import Error, InputError, warn
from ._family import Family
from ._fingerprint import Fingerprint
from ._graphs import GraphInMemory
from ._native import Key, Plan, Setting
from ._protocol import Protocol

TASKS = ("gossip", "broadcast", "gather")
TOPOLOGIES = ("any", "strong", "acyclic", "undirected")
# What a name may not have, since lists of names and the column `params` are joined by these.
SEPARATORS = re.compile(r"[,;=\x00-\x1f]")

Arguments = Mapping[str, object]


@dataclass(frozen=True)
class Description:
    name: str
    summary: str
    keys: list[Key]
    topology: str
    # It is empty where no run is stored.
    fingerprint: str

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name or self.name != self.name.strip():
            raise InputError(f"{self.name!r} cannot be a name: give a word, such as 'mine'")
        if SEPARATORS.search(self.name):
            raise InputError(f"{self.name!r} cannot be a name: it may have no comma, semicolon or equals sign")
        if not all(isinstance(key, Key) for key in self.keys):
            raise InputError(f"the `keys` of {self.name} must be made by Key.real, Key.formula or the like")
        check_words(self.name, "topology", [self.topology], TOPOLOGIES)


def check_words(owner: str, attribute: str, words: Sequence[str], known: Sequence[str]) -> None:
    for word in words:
        if word not in known:
            raise InputError(f"the `{attribute}` of {owner}: unknown value {word!r} (known: {', '.join(known)})")


def first_line(docstring: str | None) -> str:
    return (docstring or "").strip().partition("\n")[0]


def trusted(name: str, fingerprint: Fingerprint) -> str:
    """The text of `fingerprint`, or if that is in doubt, one that no stored run has."""
    if fingerprint.doubt is None:
        return fingerprint.text
    warn(f"no stored run of {name} is resumed, since {fingerprint.doubt}; to resume them, give it a `fingerprint`")
    return secrets.token_hex()


class RegisteredProtocol:
    def __init__(self, protocol: Protocol, is_stored: bool) -> None:
        self._protocol = protocol
        kind = type(protocol)
        name = protocol.name or re.sub(r"(?<=[a-z0-9])(?=[A-Z])|_", "-", kind.__name__).lower()
        fingerprint = ""
        if is_stored:
            own = protocol.fingerprint() if callable(protocol.fingerprint) else protocol.fingerprint
            fingerprint = trusted(name, self._fingerprint) if own is None else str(own)
        summary = protocol.summary or first_line(kind.__doc__)
        self.description = Description(name, summary, list(protocol.keys), protocol.topology, fingerprint)
        self.tasks = [protocol.tasks] if isinstance(protocol.tasks, str) else list(protocol.tasks)
        check_words(name, "tasks", self.tasks, TASKS)
        self.bound_formula = protocol.bound_formula
        self.is_bound_in_mn = bool(protocol.is_bound_in_mn)
        self.uses_seed = bool(protocol.uses_seed)
        self.hides_coins = bool(protocol.hides_coins)
        self.plan: Callable[[Setting], Plan] = protocol.plan
        self.log2_bound: Callable[[Setting], float | None] = protocol.log2_bound

    @functools.cached_property
    def _fingerprint(self) -> Fingerprint:
        return Fingerprint(self._protocol, type(self._protocol).__module__)

    def mentions_delta(self) -> bool:
        return self._fingerprint.mentions_delta


class RegisteredFamily:
    def __init__(self, family: Family, is_stored: bool) -> None:
        self._family = family
        function = family.build.func if isinstance(family.build, functools.partial) else family.build
        name = family.name or getattr(function, "__name__", type(function).__name__).strip("<>").replace("_", "-")
        fingerprint = family.fingerprint or ""
        if is_stored and family.fingerprint is None:
            fingerprint = trusted(name, Fingerprint(family, getattr(function, "__module__", None) or ""))
        self.description = Description(
            name, first_line(function.__doc__), list(family.keys), family.topology, fingerprint
        )

        signature = inspect.signature(family.build)
        bound_already = family.build.keywords if isinstance(family.build, functools.partial) else {}
        parameters = [parameter for parameter in signature.parameters if parameter not in bound_already]
        self._takes_seed = "seed" in parameters
        self.density = next((size for size in ("m", "delta") if size in parameters), None)
        keywords = [
            "n",
            *filter(None, [self.density]),
            *["seed"] * self._takes_seed,
            *(key.name for key in family.keys),
        ]
        try:
            signature.bind(**dict.fromkeys(keywords))
        except TypeError as error:
            raise InputError(f"the family {name} is called with the keywords {', '.join(keywords)}: {error}") from None
        self.chooses_labels = family.chooses_labels
        self.has_varying_arcs = family.size is None
        # For each set of arguments, the nodes that `size` has promised.
        self._nodes: dict[str, int] = {}

    def _graph(self, arguments: Arguments, seed: int) -> GraphInMemory:
        built = self._family.build(**arguments, **({"seed": seed} if self._takes_seed else {}))
        try:
            return GraphInMemory.of(built)
        except InputError as error:
            raise Error(f"the family {self.description.name} returned no graph: {error}") from None

    def size(self, arguments: Arguments, seed: int) -> tuple[int, int]:
        if self._family.size is None:
            graph = self._graph(arguments, seed)
            nodes, arcs = len(graph.nodes), len(graph.arcs)
        else:
            nodes, arcs = self._family.size(**arguments)
        self._nodes[repr(arguments)] = nodes
        return nodes, arcs

    def build(self, arguments: Arguments, seed: int) -> NDArray[np.uint32]:
        graph = self._graph(arguments, seed)
        promised = self._nodes.get(repr(arguments), len(graph.nodes))
        if len(graph.nodes) != promised:
            raise Error(
                f"the family {self.description.name} built {len(graph.nodes)} nodes with seed {seed}, and not "
                f"{promised}; it must build as many with every seed"
            )
        return graph.arcs
