#!/usr/bin/env python3
# /// script
# requires-python = ">=3.10"
# dependencies = ["numpy>=2", "scipy", "python-graphblas"]
# ///
"""Build the harness, and time it against the peer, on one thread and two, and at scale.

Rivals take turns, and each turn gives one ratio, so that a noisy machine slows both alike.
A ratio is shown as its median, with the least and the most.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
HARNESS = ROOT / "target" / "release" / "harness"
ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")

PEER_WORKLOADS = [
    ("sparse", "--family random --n 32768 --m 4*n", 30),
    ("simple-sparse", "--family jammed-path --against simple-sparse --n 2048 --m 4*n", 300),
    ("regular", "--family jammed-necklace --n 2197 --delta 13", 100),
]
LARGE_RUNS = [
    "--protocol regular --family jammed-necklace --n 2^16 --delta 40",
    "--protocol sparse --family geometric --n 2^15 --m 8*n",
    "--protocol sparse --family random --n 2^20 --m 4*n",
    "--protocol sparse --family jammed-path --n 2^16 --m 4*n",
]
SIZES = [("jammed-path", n) for n in (2**13, 10 * 2**13, 2**16, 2**17)] + [
    ("random", n) for n in (2**13, 10 * 2**13, 2**20)
]


class Measured(NamedTuple):
    seconds: float
    mebibytes: float
    output: str


def measure(*command: object) -> Measured:
    """Times a whole process."""
    words = [str(word) for word in command]
    with tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        with subprocess.Popen(
            words, stdout=subprocess.PIPE, stderr=errors, text=True, env=os.environ | ONE_THREAD
        ) as p:
            output = p.stdout.read() if p.stdout else ""
            _, status, usage = os.wait4(p.pid, 0)
        seconds = time.perf_counter() - start
        if status != 0:
            errors.seek(0)
            sys.exit(f"{' '.join(words)} failed:\n{errors.read()}")
    return Measured(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), output)


def spread(ratios: list[float]) -> str:
    digits = 0 if median(ratios) >= 10 else 2
    return f"{median(ratios):.{digits}f}× ({min(ratios):.{digits}f} to {max(ratios):.{digits}f})"


def against_peer(folder: Path, turns: int) -> None:
    print("\nThe harness's whole process on one thread, against the peer without its imports and file reading")
    graph = folder / "graph.txt"

    def peer(protocol: str, backend: str) -> dict[str, float]:
        return json.loads(
            measure(sys.executable, ROOT / "scripts/peer.py", protocol, graph, "--backend", backend).output
        )

    for protocol, family, target in PEER_WORKLOADS:
        graph.unlink(missing_ok=True)
        measure(HARNESS, "graph", *family.split(), "--out", graph)
        backend = min(["numpy", "graphblas"], key=lambda backend: peer(protocol, backend)["seconds"])
        flags = f"--protocol {protocol} --labels given --threads 1 --format json".split()
        ours, theirs = [], []
        for _ in range(turns):
            expected = peer(protocol, backend)
            runs = [measure(HARNESS, "run", "--graph", graph, *flags) for _ in range(5)]
            found = json.loads(runs[0].output)
            if any(found[key] != expected[key] for key in ("gossip_rounds", "flushes")):
                sys.exit(f"{protocol} on {family}: the harness found {found}, and the peer {expected}")
            ours.append(median(run.seconds for run in runs))
            theirs.append(expected["seconds"])
        print(f"  {protocol} {family}")
        print(
            f"    both: {found['gossip_rounds']} rounds; {median(ours):.4f} s against {median(theirs):.2f} s ({backend})"
        )
        print(f"    {spread([peer_time / time for peer_time, time in zip(theirs, ours)])}, target {target}×")


def threads(folder: Path, turns: int) -> None:
    print("\nTwo threads against one (targets: 1.8× for a sweep, 1.6× for a run)")
    sweep = ["sweep", ROOT / "configs/sparse.toml", "--out", folder / "sweep.csv", "--fresh"]
    jobs = {"sweep configs/sparse.toml": sweep} | {run: ["run", *run.split()] for run in LARGE_RUNS}
    for name, words in jobs.items():
        pairs = [[measure(HARNESS, *words, "--threads", count).seconds for count in (1, 2)] for _ in range(turns)]
        print(f"  {name}\n    {median(one for one, _ in pairs):.1f} s on one; {spread([a / b for a, b in pairs])}")


def scale(folder: Path, turns: int) -> None:
    print("\nsparse at m = 4n on one thread: the whole run, building the graph alone, and peak memory")
    for family, n in SIZES:
        graph = ["--family", family, "--n", n, "--m", 4 * n]
        runs = [measure(HARNESS, "run", "--protocol", "sparse", "--threads", 1, *graph) for _ in range(turns)]
        seconds, build = median(run.seconds for run in runs), measure(HARNESS, "graph", *graph).seconds
        print(f"  {family:<12}n = {n:<8}{seconds:7.2f} s{build:7.2f} s{runs[0].mebibytes:7.0f} MiB")

    print("\nMany small runs in one sweep: time, time to find that all are done, and peak memory")
    for seeds in (1_000, 10_000, 100_000):
        config = folder / f"seeds-{seeds}.toml"
        config.write_text(f'[[series]]\nprotocol = "sparse"\nfamily = "random"\nn = 64\nm = 256\nseeds = {seeds}\n')
        first, again = (measure(HARNESS, "sweep", config, "--out", config.with_suffix(".csv")) for _ in range(2))
        peak = max(first.mebibytes, again.mebibytes)
        print(f"  {seeds:>7} runs{first.seconds:7.2f} s{again.seconds:7.2f} s{peak:7.0f} MiB")


def kernels(folder: Path, turns: int) -> None:
    subprocess.run(["cargo", "bench", "--quiet", "--bench", "kernel"], cwd=ROOT, check=True)


PARTS: dict[str, Callable[[Path, int], None]] = {
    "peer": against_peer,
    "kernels": kernels,
    "threads": threads,
    "scale": scale,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append", help="run this part alone; may be repeated")
    parser.add_argument("--turns", type=int, choices=range(1, 100), default=3, metavar="N", help="default: 3")
    args = parser.parse_args()
    subprocess.run(["cargo", "build", "--release", "--target-dir", ROOT / "target"], cwd=ROOT, check=True)
    for part in args.only or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            PARTS[part](Path(folder), args.turns)


if __name__ == "__main__":
    main()
