"""One run, and the other commands that take its keys."""

import csv
import itertools
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import radio_harness as rh


@pytest.mark.filterwarnings("ignore::radio_harness.HarnessWarning")
@pytest.mark.parametrize(
    "keys",
    [
        {"protocol": "grx", "family": "hardest", "n": 64, "m": "4*n", "seed": 2},
        {"protocol": "aloha", "family": "geometric", "n": 99, "m": 900, "loss": 0.1, "energy": "true"},
        {"protocol": "gather-dag", "family": "dag-hubs", "n": 50, "m": 200, "task": "gather"},
        {"protocol": "tdma", "family": "grid", "n": 50, "duplex": "half"},
        {"protocol": "triplesel", "family": "mmac", "n": 1024, "k": 16, "r": 4},
    ],
)
def test_a_row_is_that_of_the_command(keys, command_json):
    assert rh.run(**keys) == command_json("run", **keys)


def test_a_row_can_be_run_again_from_its_own_columns():
    row = rh.run("grx", family="random", n=40, m="3*n", seed=7, duplex="half", threshold_scale=0.5)
    columns = ["protocol", "family", "flush", "seed", "params", "n", "m", "delta"]
    assert rh.run(**{name: row[name] for name in columns}) == row


def test_known_answers(root):
    folder = root / "tests/data/known-answers"
    for answer in csv.DictReader((folder / "answers.csv").read_text().splitlines()):
        arcs = np.loadtxt(folder / answer["graph"])
        assert rh.run(answer["protocol"], arcs)["gossip_rounds"] == int(answer["gossip_rounds"]), answer


def test_every_kind_of_graph_gives_the_row_of_its_file():
    graph = rh.graph(family="random", n=40, m=130)
    arcs = list(graph.edges)
    nx.write_edgelist(graph, "graph.txt", data=False)
    shuffled = nx.DiGraph(reversed(arcs))
    kinds = [
        graph,
        shuffled,
        nx.MultiDiGraph(graph),
        nx.relabel_nodes(graph, lambda node: (node, "x")),
        nx.relabel_nodes(shuffled, lambda node: np.int64(10 * node - 77)),
        nx.to_scipy_sparse_array(graph),
        scipy.sparse.csc_matrix(nx.to_numpy_array(graph)),
        arcs,
        graph.edges,
        np.array(arcs),
        np.array(arcs, dtype=float) + 1,
        pd.DataFrame(arcs),
        Path("graph.txt"),
    ]

    def numbers(graph):
        return {name: cell for name, cell in rh.run("round-robin", graph).items() if name not in ("series", "params")}

    assert [numbers(kind) for kind in kinds] == [numbers("graph.txt")] * len(kinds)


def test_an_undirected_graph_has_both_arcs_and_a_zero_in_a_matrix_is_none():
    assert rh.run("sparse", nx.path_graph(5))["m"] == rh.run("sparse", nx.path_graph(5).edges)["m"] == 8
    assert rh.run("sparse", scipy.sparse.coo_array(([1, 1, 1, 0], ([0, 1, 2, 0], [1, 2, 0, 2]))))["m"] == 3


def test_a_graph_is_cleaned_and_cut_down_as_a_file_is():
    graph = nx.DiGraph([("a", "b"), ("b", "a"), ("b", "b"), ("b", "c")], name="net")
    with pytest.raises(rh.InputError, match="net: the graph is not strongly connected"):
        rh.run("sparse", graph)
    with pytest.warns(rh.HarnessWarning) as caught:
        assert list(rh.graph(graph, component="largest")) == ["a", "b"]
    assert str(caught[0].message) == "net: dropped 1 loop"
    assert caught[0].filename == __file__
    with pytest.raises(rh.InputError, match="2 components"):
        rh.run("sparse", nx.union(nx.cycle_graph(3), nx.empty_graph([9])))


@pytest.mark.parametrize("labels", [None, "random", "reversed"])
def test_results_name_nodes_as_the_user_did(labels):
    nodes = [("room", 1), 1, "1", frozenset({2}), "end"]
    path = nx.path_graph(nodes, nx.DiGraph)
    why = rh.explain("round-robin", path, task="broadcast", source=("room", 1), labels=labels, label_range="n^2")
    assert list(zip(why.journey["from"], why.journey["to"], strict=True)) == list(itertools.pairwise(nodes))
    assert why.journey["wait"].sum() == why.row["rounds"]


def test_a_source_is_a_node_and_not_its_label():
    path = nx.path_graph([1, 2, 3], nx.DiGraph)
    assert rh.run("round-robin", path, task="broadcast", source=1)["rounds"] == 2
    with pytest.raises(rh.InputError, match="source: 0 is no node"):
        rh.run("round-robin", path, task="broadcast", source=0)


def test_an_explanation_has_the_commands_journey_and_the_true_knowledge(command_json):
    keys = {"protocol": "sparse", "family": "deep-path", "n": 64, "m": 256}
    hops = command_json("run", "--explain", **keys)["journey"]
    assert rh.explain(**keys).journey[list(hops[0])].to_dict("records") == hops
    # In each round of the first pass, the next node learns all that came before.
    why = rh.explain("round-robin", family="cycle", n=4, labels="given")
    assert why.knowledge["rounds"].tolist() == list(range(7))
    assert (16 * why.knowledge["known"]).tolist() == [4, 5, 7, 10, 13, 15, 16]
    assert "is the last" in str(why)


def test_compare_ranks_as_the_command_does(command_json, layered):
    keys = {"family": "geometric", "n": 80, "m": 800, "duplex": "half", "loss": 0.1}
    with pytest.warns(rh.HarnessWarning, match="tdma knows the graph"):
        frame = rh.compare(**keys)
    expected = [(row["protocol"], row["gossip_steps"]) for row in command_json("compare", **keys)]
    assert [(row["protocol"], row["gossip_steps"]) for row in frame.to_dict("records")] == expected
    assert set(rh.compare(nx.grid_2d_graph(4, 4), protocols=[layered, "grx"])["protocol"]) == {"layered", "grx"}


def test_compare_has_a_row_for_each_seed(command_json):
    keys = {"family": "random", "n": 40, "m": 160}
    frame = rh.compare(protocols=["aloha", "grx"], seed=5, seeds=3, **keys)
    expected = command_json("compare", protocol="aloha,grx", seed=5, seeds=3, **keys)
    columns = ["protocol", "seed", "gossip_rounds"]
    assert frame[columns].to_dict("records") == [{name: row[name] for name in columns} for row in expected]
    assert sorted(frame["seed"]) == [5, 5, 6, 6, 7, 7]


def test_worst_finds_the_commands_graph(command_json):
    keys = {"protocol": "grx", "n": 16, "m": 48, "tries": 200}
    found = rh.worst(**keys)
    assert found.row["gossip_rounds"] == command_json("worst", out="hard.txt", **keys)["gossip_rounds"]
    assert set(found.graph.edges) == set(rh.graph("hard.txt").edges)
    assert rh.run("grx", found.graph)["gossip_rounds"] == found.journey["wait"].sum() == found.row["gossip_rounds"]


def test_worst_keeps_the_names_of_the_graph_that_it_starts_from():
    found = rh.worst("round-robin", nx.cycle_graph("dcbae", nx.DiGraph), tries=300)
    assert list(found.graph) == list("dcbae")
    assert rh.run("round-robin", found.graph)["gossip_rounds"] == found.row["gossip_rounds"] > 8
    assert all(found.graph.has_edge(*hop) for hop in zip(found.journey["from"], found.journey["to"], strict=True))


def test_bounds_take_and_give_python_integers(command_json):
    assert rh.bounds("sparse", n=2**40, m="4*n") == command_json("bounds", protocol="sparse", n="2^40", m="4*n")
    assert rh.bounds("round-robin", n=2**50)["deadline_rounds"] == 2**50 * (2**50 - 1)
    assert rh.bounds("round-robin", n=2**1000)["log2_deadline_rounds"] == 2000


def test_a_trace_is_written():
    rh.run("sparse", nx.cycle_graph(["ann", "bob", "cy"]), trace="run.html")
    assert "bob" in Path("run.html").read_text()


@pytest.mark.parametrize(
    "keys",
    [
        {"protocol": "spars", "family": "cycle", "n": 8},
        {"protocol": "sparse", "family": "random", "n": 8, "m": 3},
        {"protocol": "sparse", "family": "cycle", "n": "2^"},
        {"protocol": "sparse", "family": "cycle", "n": 8, "loss": 1},
        {"protocol": "sparse", "graph": "missing.txt"},
    ],
)
def test_bad_input_raises_the_commands_message(keys, command):
    said = command("run", *(f"--{key}={value}" for key, value in keys.items()), check=False).stderr
    with pytest.raises(ValueError) as caught:
        rh.run(**keys)
    assert f"error: {caught.value}\n" == said


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"nodes": 5}, "did you mean `n`"),
        ({"n": [8, 16]}, "use `sweep`"),
        ({"n": float("nan")}, "n"),
        ({"seed": -1}, "seed: -1"),
        ({"seed": 1.5}, "seed: 1.5"),
        ({"threads": 0}, "threads"),
        ({"memory": "lots"}, "memory"),
        ({"protocol": 3}, "expected a name or a Protocol"),
        ({"family": nx.cycle_graph(3)}, "a graph goes in `graph`"),
        ({"family": None, "n": None, "graph": np.ones((3, 3))}, "adjacency matrix"),
        ({"family": None, "n": None, "graph": scipy.sparse.eye(2, 3)}, "square"),
        ({"family": None, "n": None, "graph": np.array([[0, 0.5]])}, "fractions"),
        ({"family": None, "n": None, "graph": [(0, 1, 2)]}, "a pair"),
        ({"family": None, "n": None, "graph": {0: [1]}}, "NetworkX"),
        ({"family": None, "n": None, "graph": nx.Graph()}, "no link"),
        ({"family": None, "n": None, "graph": nx.cycle_graph(3), "radius": 2}, "no file"),
    ],
)
def test_bad_python_values_are_named(keys, cause):
    with pytest.raises(rh.InputError, match=cause):
        rh.run(**{"protocol": "sparse", "family": "cycle", "n": 8} | keys)


def test_a_warning_can_be_made_an_error():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(rh.HarnessWarning, match="knows the graph"):
            rh.run("tdma", family="cycle", n=np.int64(8))
