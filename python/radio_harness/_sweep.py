"""A sweep, from a config file or from a dict that is written as one."""

import functools
import hashlib
import json
import os
import re
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import tomli_w

from . import _frames
from ._call import LABELLING_KEYS, AnyFamily, AnyProtocol, Call, Scalar, as_text, check_one_labelling, listed
from ._errors import InputError
from ._graphs import is_one_graph

if TYPE_CHECKING:
    import pandas as pd

# What the core's messages call a config that is a dict. Its lines mean nothing to the user.
DICT_NAME = "<config>"
PLACE_IN_DICT = re.compile(rf"^{DICT_NAME}: (line \d+: )*")


def sweep(
    config: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] | None = None,
    *,
    protocols: Iterable[AnyProtocol] = (),
    families: Iterable[AnyFamily] = (),
    fresh: bool = False,
    progress: bool | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
) -> "pd.DataFrame":
    """Run a study on all cores, and return the rows of its CSV. Only the runs that are missing there are done.

    The CSV and the stored runs are those of `harness sweep`, so either can resume the other's study. Ctrl-C keeps the
    finished runs. A run that fails has that in its `status`, and a warning gives the cause.

    >>> len(sweep({"protocol": ["sparse", "grx"], "family": "random", "n": [32, 64], "m": "4*n", "seeds": 3}))
    12

    Args:
        config: A TOML file, or a dict of the same shape. In a dict, protocols, families and graphs may be objects, and
            any collection is a list. `graph` may also be a dict from names to graphs.
        out: The CSV. For a file it is by default `results/<its stem>.csv`. A dict's runs are by default kept only as
            long as the interpreter runs.
        protocols: Your own that the config names.
        families: Your own that the config names.
        fresh: Start again, and keep the old results as a backup.
        progress: Whether to show a bar. By default it shows in a terminal and in Jupyter.
        threads: By default every core is used. This never changes a result.
        memory: For all runs together: bytes, or such as `"2GiB"`.

    Raises:
        InputError: If the config is bad. Nothing has then been run.
    """
    call = Call(threads, memory, is_stored=True).add(protocols, families)
    source: tuple[str, str] | str | os.PathLike[str]
    if isinstance(config, Mapping):
        text = tomli_w.dumps(table(call, config, {}))
        source = (DICT_NAME, text)
        if out is None:
            out = Path(temporary_folder().name, hashlib.sha256(text.encode()).hexdigest()[:16] + ".csv")
    elif isinstance(config, (str, os.PathLike)):
        source = config
    else:
        raise InputError(f"config: expected a path or a dict, and found a {type(config).__name__}")
    with call.commands("runs", progress, without_place) as commands:
        try:
            rows = commands.sweep(source, out, bool(fresh))
        except InputError as error:
            raise InputError(without_place(str(error))) from None
    return _frames.frame(json.loads(rows))


def without_place(message: str) -> str:
    return PLACE_IN_DICT.sub("", message)


@functools.cache
def temporary_folder() -> "tempfile.TemporaryDirectory[str]":
    return tempfile.TemporaryDirectory(prefix="radio-harness-")


def table(call: Call, section: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    """The top level or one series of a config, as TOML can write it. A series inherits the `defaults`."""
    given = {str(key): value for key, value in section.items() if value is not None}
    series = given.pop("series", None)
    terminals: dict[str, Any] = {key: given.pop(key) for key in ("source", "sink") if key in given}
    written = {key: value_of(call, key, value) for key, value in given.items()}
    keys = {**defaults, **written}
    if series is None:
        return written | {key: labels_of(call, key, nodes, keys) for key, nodes in terminals.items()}
    if not all(isinstance(one, Mapping) for one in listed(series)):
        raise InputError("series: expected a list of dicts; a series is named by its key `name`")
    # Each series may have its own graphs, and so its own labels for the source and the sink.
    return written | {"series": [table(call, with_terminals(one, terminals, keys), keys) for one in listed(series)]}


def with_terminals(series: Mapping[str, Any], terminals: Mapping[str, Any], defaults: Mapping[str, Any]) -> Any:
    """`series`, with those of the top level's `source` and `sink` that its tasks have a use for."""
    tasks = listed(series.get("task", defaults.get("task")))
    is_used = {"source": "broadcast" in tasks, "sink": "gather" in tasks}
    return {**{key: nodes for key, nodes in terminals.items() if is_used[key]}, **series}


def value_of(call: Call, key: str, value: Any) -> Any:
    if key.lower() == "graph":
        if isinstance(value, Mapping):
            return [call.graph(graph, str(name)) for name, graph in value.items()]
        return call.graph(value) if is_one_graph(value) else [call.graph(graph) for graph in value]

    def item(one: Any) -> Any:
        """A single value, or a table such as a range."""
        if isinstance(one, Mapping):
            return {str(name): call.scalar(f"{key}.{name}", part) for name, part in one.items()}
        return call.scalar(key, one)

    items = listed(value)
    return item(value) if len(items) == 1 and items[0] is value else [item(one) for one in items]


def labels_of(call: Call, key: str, nodes: Any, keys: Mapping[str, Any]) -> Any:
    """The value of `source` or `sink`. With graphs in memory it names nodes, each with one label in all of them."""
    graphs = [graph for graph in listed(keys.get("graph", [])) if call.is_in_memory(graph)]
    if not graphs:
        return value_of(call, key, nodes)
    check_one_labelling(key, keys)
    texts = {name: as_text(keys[name]) for name in LABELLING_KEYS if name in keys and name != "graph"}
    labels: list[Scalar] = []
    for node in nodes if isinstance(nodes, (list, range)) else [nodes]:
        label, *others = {call.label(key, node, texts | {"graph": graph}, 1) for graph in graphs}
        if others:
            raise InputError(f"{key}: {node!r} has another label in each graph; give each a series of its own")
        labels.append(label)
    return labels
