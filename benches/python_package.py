"""Time the installed Python package: each of the three ways to write a protocol, and the cost of a call.

Rivals take turns on one thread, and each turn gives one ratio. It builds examples/aloha.rs, the Rust twin of its ALOHA.
"""

import functools
import json
import runpy
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import networkx as nx

import radio_harness as rh

ROOT = Path(__file__).resolve().parent.parent
TURNS = 7

Run = Callable[[], dict[str, Any]]


class Aloha(rh.Protocol):
    def plan(self, setting: rh.Setting) -> rh.Plan:
        seed, contenders = setting.seed, setting.delta + 1
        channel = rh.Channel.schedule(lambda labels, rounds: rh.coin(seed, labels, rounds) < 1 / contenders)
        return rh.Plan([rh.Phase("aloha", 100 * setting.n * contenders, [channel])])


class Sleeper:
    def __init__(self, labels: int, station: rh.Station) -> None:
        self.labels = labels
        self.label = station.label
        self.messages_heard = 0

    def act(self, round: int, radio: rh.Radio) -> int:
        if round < self.label:
            return self.label
        radio.transmit(0, self.label)
        return round + self.labels

    def hear(self, round: int, channel: int, message: int) -> None:
        self.messages_heard += 1


class SleepingRoundRobin(rh.Protocol):
    def plan(self, setting: rh.Setting) -> rh.Plan:
        nodes = rh.Channel.adaptive(1, functools.partial(Sleeper, setting.label_range))
        return rh.Plan([rh.Phase("round-robin", setting.n * setting.label_range, [nodes])])


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def race(title: str, ours: Run, rival: Run) -> None:
    turns = [(timed(ours), timed(rival)) for _ in range(TURNS)]
    results = {(row["gossip_rounds"], row["quasi_rounds"], row["flushes"]) for turn in turns for _, row in turn}
    if len(results) > 1:
        raise SystemExit(f"{title}: the runs disagree: {results}")
    ratios = [own / other for (own, _), (other, _) in turns]
    own, other = (median(seconds for seconds, _ in runs) for runs in zip(*turns, strict=True))
    print(
        f"{title}\n  {own:.3f} s against {other:.3f} s: {median(ratios):.2f}× ({min(ratios):.2f} to {max(ratios):.2f})"
    )


def on_one_thread(protocol: str | rh.Protocol, **keys: Any) -> Run:
    return functools.partial(rh.run, protocol, threads=1, **keys)


def rust_aloha(**keys: Any) -> Run:
    subprocess.run(["cargo", "build", "--quiet", "--release", "--example", "aloha"], cwd=ROOT, check=True)
    flags = [f"--{key}={value}" for key, value in keys.items()]
    words = [
        str(ROOT / "target/release/examples/aloha"),
        "run",
        "--protocol=aloha",
        "--threads=1",
        "--format=json",
        *flags,
    ]
    return lambda: json.loads(subprocess.check_output(words))


def main() -> None:
    layered = runpy.run_path(str(ROOT / "examples/layered.py"))["Layered"]()
    deep = {"family": "deep-path", "n": 2**14, "m": "4*n"}
    title = "`sparse` from blocks against the built-in (target: 1.2×)"
    race(title, on_one_thread(layered, **deep), on_one_thread("sparse", **deep))

    mesh = {"family": "geometric", "n": 10**4, "m": "8*n"}
    race("ALOHA in NumPy against Rust (target: 3×)", on_one_thread(Aloha(), **mesh), rust_aloha(**mesh))

    random = {"family": "random", "n": 4096, "m": "4*n"}
    title = "A sleeping RoundRobin of Python nodes against the built-in (target: 0.5 s)"
    race(title, on_one_thread(SleepingRoundRobin(), **random), on_one_thread("round-robin", **random))

    study = {"protocol": SleepingRoundRobin(), "seeds": 8, **random}
    one, two = (
        timed(functools.partial(rh.sweep, study | {"seeds": range(8 * n, 8 * n + 8)}, threads=n))[0] for n in (1, 2)
    )
    print(f"A sweep of eight such runs\n  {one:.2f} s on one thread, and {two:.2f} s on two")

    ring = nx.cycle_graph(50, nx.DiGraph)
    calls = [timed(lambda: rh.run("sparse", ring))[0] for _ in range(500)]
    print(f"`run` on a NetworkX graph of 50 nodes (target: 2 ms)\n  {1000 * median(calls):.2f} ms a call")


if __name__ == "__main__":
    main()
