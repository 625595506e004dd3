"""Protocols and families that are written in Python."""

import functools
import math
import traceback
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import radio_harness as rh

TIMES = ["status", "gossip_rounds", "gossip_steps", "quasi_rounds", "flushes"]
RANDOM = {"family": "random", "n": 150, "m": 600}


class Of(rh.Protocol):
    """One phase of the channels that a function gives for the setting."""

    def __init__(self, channels, name="mine"):
        self.channels = channels
        self.name = name

    def plan(self, setting):
        return rh.Plan([rh.Phase("all", 50 * setting.n * setting.label_range, self.channels(setting))])


class Sleeper:
    def __init__(self, labels, station):
        self.labels, self.label = labels, station.label

    def act(self, round, radio):
        if round % self.labels == self.label:
            radio.transmit(0, self.label)
        return round + 1 + (self.label - round - 1) % self.labels


ROUND_ROBINS = {
    "block": Of(lambda setting: [rh.Selector.round_robin(setting)]),
    "numpy": Of(lambda setting: [rh.Channel.schedule(lambda labels, rounds: labels == rounds % setting.label_range)]),
    "called block": Of(lambda setting: [rh.Channel.schedule(functools.partial(rh.Selector.round_robin(setting)))]),
    "by in-degree": Of(lambda setting: [rh.Channel.by_in_degree(lambda _: rh.Selector.round_robin(setting))]),
    "nodes": Of(lambda setting: [rh.Channel.adaptive(1, functools.partial(Sleeper, setting.label_range))]),
}


def times(*arguments, **keys):
    row = rh.run(*arguments, **keys)
    return [row[name] for name in TIMES]


@pytest.mark.parametrize("kind", ROUND_ROBINS)
@pytest.mark.parametrize("keys", [{}, {"engine": "reference"}, {"label_range": "3*n", "duplex": "half", "loss": 0.2}])
def test_round_robin_at_each_speed_has_the_built_ins_times(kind, keys):
    assert times(ROUND_ROBINS[kind], **RANDOM, **keys) == times("round-robin", **RANDOM, **keys)


@pytest.mark.parametrize("kind", ROUND_ROBINS)
def test_hardest_and_worst_attack_each_speed(kind):
    assert rh.run(ROUND_ROBINS[kind], family="hardest", n=32, m=128)["gossip_rounds"] == 31**2 + 1
    assert rh.worst(ROUND_ROBINS[kind], n=4, exhaustive=True).row["gossip_rounds"] == 3**2 + 1


@pytest.mark.parametrize("keys", [{"family": "deep-path", "n": 700, "m": "4*n"}, RANDOM | {"flush": "radio"}])
def test_sparse_from_blocks_has_the_built_ins_row(keys, layered):
    assert rh.run(layered, **keys) | {"protocol": "sparse"} == rh.run("sparse", **keys)


@pytest.mark.parametrize("n", [2**20, 2**100, 2**400])
def test_sparse_from_blocks_has_the_built_ins_deadline_at_any_size(n, layered):
    own, built_in = (rh.bounds(protocol, n=n, m="4*n")["log2_deadline_rounds"] for protocol in (layered, "sparse"))
    assert own == pytest.approx(built_in, abs=1e-5)


def test_keys_reach_the_plan_and_it_may_refuse_them(layered):
    seen = []

    class Keyed(rh.Protocol):
        keys = (
            rh.Key.formula("size"),
            rh.Key.real("load", 1.5),
            rh.Key.choice("mode", ["a", "b"]),
            rh.Key.switch("on"),
        )

        def plan(self, setting):
            seen.append(dict(setting.keys))
            return rh.Plan([setting.round_robin(setting.n)])

    rh.run(Keyed, family="cycle", n=8)
    assert seen[-1] == {"size": None, "load": 1.5, "mode": "a", "on": False}
    row = rh.run(Keyed, family="cycle", n=8, size="2*n", load=0.25, mode="b", on=True)
    assert seen[-1] == {"size": 16, "load": 0.25, "mode": "b", "on": True}
    assert (row["protocol"], row["params"], row["bound"]) == ("keyed", "load=0.25;mode=b;on=true;size=2*n", None)
    assert rh.bounds(Keyed, n=8)["log2_bound"] is None
    with pytest.raises(rh.InputError, match="f = 99 must be from 3 to 9"):
        rh.run(layered, **RANDOM, f=99)


def test_a_built_in_can_be_built_on_and_a_false_deadline_has_a_counterexample():
    class Hopeful(rh.Protocol):
        keys = rh.BuiltIn("grx").keys

        def plan(self, setting):
            return rh.BuiltIn("grx").plan(setting).with_deadline(setting.n)

    with pytest.warns(rh.HarnessWarning, match="Deadline missed"):
        assert times(Hopeful, **RANDOM, threshold_scale=0.5) == times("grx", **RANDOM, threshold_scale=0.5)
    found = rh.worst(Hopeful, n=12, smallest=True)
    assert len(found.graph) == 3
    assert "counterexample" in found.remarks[0]


def test_coins_are_those_of_rust_for_any_shapes():
    labels, rounds = np.arange(5)[:, None], np.arange(7)
    expected = np.array([[rh.coin(3, label, round) for round in range(7)] for label in range(5)])
    assert (rh.coin(3, labels, rounds) == expected).all()
    assert (rh.coin(3, labels.T, rounds[:, None]) == expected.T).all()
    assert (rh.coin(3, np.int64(2), rounds.astype(np.uint64)) == expected[2]).all()
    assert rh.coin(0, 0, 0) == (splitmix64(splitmix64(splitmix64(0))) >> 11) / 2**53


def splitmix64(state):
    z = (state + 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


def test_a_numpy_schedule_is_asked_only_about_real_labels():
    table = np.eye(150, dtype=bool)
    protocol = Of(lambda _: [rh.Channel.schedule(lambda labels, rounds: table[labels, rounds % 150])])
    assert times(protocol, **RANDOM) == times("round-robin", **RANDOM)


def test_a_closure_may_read_delta_late():
    def early(setting):
        p = 1 / (setting.delta + 1)
        return [rh.Channel.schedule(lambda labels, rounds: rh.coin(7, labels, rounds) < p)]

    def late(setting):
        return [rh.Channel.schedule(lambda labels, rounds: rh.coin(7, labels, rounds) < 1 / (setting.delta + 1))]

    keys = {"family": "hardest", "n": 32, "m": 128}
    assert times(Of(late), **keys) == times(Of(early), **keys)


def test_random_access_is_the_built_in_aloha():
    aloha = Of(lambda setting: [rh.RandomAccess(setting.seed, [1 / (setting.delta + 1)])])
    assert times(aloha, **RANDOM, seed=5) == times("aloha", **RANDOM, seed=5)


@pytest.mark.parametrize("engine", ["fast", "reference"])
@pytest.mark.parametrize("wrap", [lambda known: known, lambda known: {"known": [known]}])
def test_a_message_is_a_copy_so_that_news_travels_only_by_radio(engine, wrap):
    heard = {}

    class Teller:
        def __init__(self, station):
            self.label, self.known = station.label, {station.label}

        def act(self, round, radio):
            if self.label == 0:
                radio.transmit(0, wrap(self.known))
                self.known.add("later")
            return math.inf

        def hear(self, round, channel, message):
            known = message if isinstance(message, set) else message["known"][0]
            heard[self.label] = set(known)
            known.add(self.label)

    rh.run(Of(lambda _: [rh.Channel.adaptive(1, Teller)]), nx.star_graph(3), task="broadcast", engine=engine)
    assert heard == {1: {0}, 2: {0}, 3: {0}}


@pytest.mark.parametrize(("sleep", "rounds"), [(None, 4), (rh.UntilHeardOr(100), 4), (100, 103)])
def test_each_way_to_sleep(sleep, rounds):
    class Relay:
        def __init__(self, station):
            self.is_informed = station.is_source
            self.sleep = sleep if station.label == 1 else None

        def act(self, round, radio):
            if not self.is_informed:
                return self.sleep
            radio.transmit(0)
            return math.inf

        def hear(self, round, channel, message):
            self.is_informed = True

    path = nx.path_graph(5, nx.DiGraph)
    assert rh.run(Of(lambda _: [rh.Channel.adaptive(1, Relay)]), path, task="broadcast")["rounds"] == rounds


def test_a_node_can_detect_a_collision_and_broadcast():
    class Hub:
        def __init__(self, station):
            self.is_hub = station.in_degree > 1

        def act(self, round, radio):
            if round == 0 and not self.is_hub:
                radio.transmit(0)
            elif round > 0 and self.is_hub:
                radio.broadcast(0, "jammed")

        def detect_collision(self, round, channel):
            return True

    protocol = Of(lambda setting: [rh.Channel.broadcasting(setting, 1, Hub)])
    keys = {"graph": nx.star_graph(4), "task": "broadcast"}
    assert rh.run(protocol, **keys, collision_detection=True)["rounds"] == 1 + 5
    with pytest.warns(rh.HarnessWarning, match="incomplete"):
        assert rh.run(protocol, **keys)["status"] == "incomplete"


def test_the_other_blocks():
    def channels(setting):
        selectors = [rh.Selector.many(setting, 8, 2), rh.Selector.weak(setting, 4), rh.Selector.permutation(setting, 3)]
        for selector in [*selectors, rh.Selector.strong(setting, 3)]:
            rounds = np.arange(5, 5 + selector.length)
            assert selector.next_transmission(7, 5, 5 + selector.length) == rounds[selector(7, rounds)][0]
        triplesel = rh.TripleSel(setting, 8, 2)
        assert all(schedule(3, np.arange(triplesel.length)).any() for schedule in triplesel.schedules({3}))
        assert [rh.Layers(1, 3).of_in_degree(degree) for degree in (1, 3, 99)] == [1, 2, 3]
        return triplesel.channels(0)

    class Blocks(rh.Protocol):
        def plan(self, setting):
            packets = rh.Phase("packets", 10, channels(setting), packets=rh.Layers(0, 0))
            heaviest = rh.Phase("heaviest", setting.n**2, [], discharge=rh.Discharge.heaviest(setting, 9))
            return rh.Plan([packets, heaviest, setting.strong_selector(2, 1), setting.disperse(1)]).then_replay()

    assert times(Blocks, **RANDOM) == times(Blocks, **RANDOM, engine="reference")
    assert rh.run(Blocks, **RANDOM)["flushes"] > 0


def test_exact_roots_and_logarithms():
    assert [rh.lg(number) for number in (0, 1, 2, 3, 2**200, 2**200 + 1)] == [0, 0, 1, 2, 200, 201]
    assert [rh.root_up(number, 3) for number in (0, 1, 8, 9, 10**60, 10**60 + 1)] == [0, 1, 2, 3, 10**20, 10**20 + 1]


def fail(*arguments, **keywords):
    raise ZeroDivisionError("my own fault")


class FailsToAct:
    def __init__(self, station):
        pass

    act = fail


class FailsToHear(Sleeper):
    hear = fail


FAILING = {
    "plan": {"protocol": Of(fail)},
    "schedule": {"protocol": Of(lambda _: [rh.Channel.schedule(fail)])},
    "by in-degree": {"protocol": Of(lambda _: [rh.Channel.by_in_degree(fail)])},
    "node": {"protocol": Of(lambda _: [rh.Channel.adaptive(1, fail)])},
    "act": {"protocol": Of(lambda _: [rh.Channel.adaptive(1, FailsToAct)])},
    "hear": {"protocol": Of(lambda setting: [rh.Channel.adaptive(1, functools.partial(FailsToHear, setting.n))])},
}


@pytest.mark.parametrize("family", ["random", "hardest"])
@pytest.mark.parametrize("keys", [*FAILING.values(), {"family": lambda n, m: fail()}], ids=[*FAILING, "family"])
def test_an_exception_comes_back_with_its_traceback_and_ends_one_run_of_a_sweep(keys, family):
    keys = {"protocol": "grx", "family": family, "n": 16, "m": 48} | keys
    with pytest.raises(ZeroDivisionError, match="my own fault") as caught:
        rh.run(**keys)
    assert traceback.extract_tb(caught.tb)[-1].name == "fail"
    with pytest.warns(rh.HarnessWarning, match=r'(?s)1 failure.*test_protocols.py", line \d+, in fail.*my own fault'):
        frame = rh.sweep({"series": [keys, {"protocol": "sparse", "family": "cycle", "n": 8}]}, "out.csv")
    assert frame["status"].tolist() == ["error", "ok"]


def test_a_plan_that_fails_on_a_one_way_graph_ends_its_own_run_alone():
    config = {"protocol": [Of(fail), "round-robin"], "graph": nx.path_graph(3, nx.DiGraph), "task": "broadcast"}
    with pytest.warns(rh.HarnessWarning, match="my own fault"):
        assert rh.sweep(config)["status"].tolist() == ["error", "ok"]


def acting(act):
    return lambda _: [rh.Channel.adaptive(1, lambda _: type("Node", (), {"act": staticmethod(act)}))]


@pytest.mark.parametrize(
    ("channels", "kind", "cause"),
    [
        (lambda _: [rh.Channel.schedule(lambda labels, rounds: labels * 0.5)], TypeError, "returns booleans"),
        (lambda _: [rh.Channel.schedule(lambda labels, rounds: np.ones(3, bool))], ValueError, "does not broadcast"),
        (lambda _: [lambda labels, rounds: True], TypeError, "is no channel"),
        (lambda _: [rh.Channel.adaptive(0, FailsToAct)], rh.InputError, "1 to 64 channels"),
        (lambda _: [rh.Channel.adaptive(1, 7)], TypeError, "makes a node"),
        (lambda setting: [rh.Selector.strong(setting, -1)], ValueError, "from 0 up"),
        (lambda setting: [rh.Selector.strong(setting, 2.5)], TypeError, "not a whole number"),
        (lambda setting: [rh.RandomAccess(1, [2])], rh.InputError, "from 0 to 1"),
        (acting(lambda round, radio: "soon"), TypeError, "`act` returned 'soon'"),
        (acting(lambda round, radio: radio.transmit(3)), rh.Error, "channel 3, which it does not have"),
        (acting(lambda round, radio: radio.broadcast(0)), rh.Error, "Channel.*broadcasting"),
    ],
)
def test_misuse_is_named(channels, kind, cause):
    with pytest.raises(kind, match=cause):
        rh.run(Of(channels), family="cycle", n=8)


def test_what_a_protocol_is_meant_for_is_enforced():
    protocol = Of(lambda setting: [rh.Selector.round_robin(setting)])
    protocol.tasks, protocol.topology = ["gather"], "acyclic"
    with pytest.raises(rh.InputError, match="not meant for the task `gossip`"):
        rh.run(protocol, family="cycle", n=8)
    with pytest.raises(rh.InputError, match="meant for acyclic graphs"):
        rh.run(protocol, family="cycle", n=8, task="gather")
    with pytest.raises(rh.InputError, match="`sparse` is taken"):
        rh.run(Of(fail, "sparse"), family="cycle", n=8)


def test_a_family_gets_its_sizes_seed_and_keys():
    def small_world(n, delta, seed, rewired):
        return nx.connected_watts_strogatz_graph(n, delta, rewired, seed=seed)

    family = rh.Family(small_world, keys=[rh.Key.real("rewired", 0.1)], chooses_labels=True, topology="undirected")
    frame = rh.sweep({"protocol": "sparse", "family": family, "n": 60, "delta": 4, "rewired": [0.1, 0.9], "seeds": 2})
    assert set(frame["family"]) == {"small-world"}
    for row in frame.itertuples():
        assert row.gossip_rounds == rh.run("sparse", small_world(60, 4, row.seed, row.rewired))["gossip_rounds"]


def test_a_family_may_round_n_and_vary_m():
    def lattice(n, seed):
        graph = nx.grid_2d_graph(math.isqrt(n), math.isqrt(n))
        graph.add_edges_from(((0, 0), (2, column)) for column in range(seed))
        return graph

    frame = rh.sweep({"protocol": "grx", "family": lattice, "n": 30, "seeds": 2})
    assert frame[["n", "m"]].to_numpy().tolist() == [[25, 82], [25, 84]]


@pytest.mark.parametrize(
    ("family", "cause"),
    [
        (lambda size: None, "called with the keywords n"),
        (lambda n: None, "returned no graph"),
        (lambda n, seed: nx.cycle_graph(n + seed), "as many with every seed"),
        (lambda n: nx.path_graph(n, nx.DiGraph), "not strongly connected"),
        (rh.Family(lambda n: nx.cycle_graph(n), size=lambda n: (n, n)), "built 16 arcs, not 8"),
    ],
)
def test_a_family_that_breaks_its_promise_is_named(family, cause):
    with pytest.raises(rh.Error, match=cause):
        rh.run("sparse", family=family, n=8, seed=2)


def test_a_script_has_every_command(python, root):
    script = root / "examples/layered.py"
    assert "SparseQGossip with any choice" in python(script, "list").stdout
    assert "--f <" in python(script, "run", "--help").stdout
    Path("study.toml").write_text('protocol = ["layered", "sparse"]\nfamily = "deep-path"\nn = [64, 128]\nm = "4*n"\n')
    assert "layered.py report results/study.csv" in python(script, "sweep", "study.toml").stdout
    assert "4 runs done, 0 to run" in python(script, "sweep", "study.toml").stderr
    assert python(script, "report", "results/study.csv").returncode == 0
    refused = python(script, "run", "--protocol=layered", "--family=cycle", "--n=8", "--f=99")
    assert (refused.returncode, refused.stderr) == (2, "error: f = 99 must be from 1 to 4 at these sizes\n")
    assert python(script, "no-such-command").returncode == 2
