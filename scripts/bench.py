#!/usr/bin/env python3
# /// script
# requires-python = ">=3.10"
# dependencies = ["numpy>=2", "scipy", "python-graphblas"]
# ///
"""Build the harness, and time it on each shape of graph, against the peer, on two threads, and at scale.

With --against COMMIT the shapes are also timed on that commit's build, and both must give the same numbers.

Rivals take turns, and each turn gives one ratio, so that a noisy machine slows both alike.
A ratio is shown as its median, with the least and the most.
"""

import argparse
import itertools
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean, median
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
HARNESS = ROOT / "target" / "release" / "harness"
ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")

# The protocol, the graph, whether the peer can afford `quasi_rounds` too, and the ratio to reach.
PEER_WORKLOADS = [
    ("sparse", "--family random --n 32768 --m 4*n", True, 100),
    ("sparse", "--family random --n 22000 --m 36*n", True, 30),
    ("sparse", "--family random --n 8000 --m 100*n", True, 30),
    ("sparse", "--family complete --n 2000", True, 30),
    ("regular", "--family random-regular --n 24000 --delta 16", True, 30),
    ("sparse", "--family grid --n 16384", True, 100),
    ("sparse", "--family geometric --n 12000 --m 8*n", True, 100),
    ("sparse", "--family cycle --n 4096", False, 100),
    ("simple-sparse", "--family jammed-path --against simple-sparse --n 2048 --m 4*n", False, 100),
    ("regular", "--family jammed-necklace --n 2197 --delta 13", False, 30),
]
# The protocol with its flags, and the graph. One that starts with `saved` is built first and read from a file.
SHAPES = [
    ("sparse", "cycle --n 16384"),
    ("sparse", "grid --n 32761"),
    ("sparse", "geometric --n 32768 --m 8*n"),
    ("sparse", "random --n 2^18 --m 4*n"),
    ("sparse", "random --n 24000 --m 32*n"),
    ("sparse", "random --n 16000 --m 100*n"),
    ("sparse", "saved deep-path --n 2^14 --m 64*n"),
    ("sparse", "saved deep-path --n 2^16 --m 16*n"),
    ("sparse", "jammed-path --n 2^16 --m 4*n"),
    ("sparse --audit", "jammed-path --n 2^14 --m 4*n"),
    ("round-robin", "cycle --n 16384 --labels reversed"),
    ("round-robin", "jammed-path --n 4096 --m n^1.5"),
    ("grx", "jammed-path --n 16384 --m 4*n"),
    ("grx", "random-regular --n 8192 --delta 16"),
    ("regular", "random-regular --n 24000 --delta 16"),
    ("regular", "deep-necklace --n 10000 --delta 8 --label-range n^2"),
    ("regular", "jammed-necklace --n 65536 --delta 40"),
    ("randomized", "star --n 2048"),
    ("round-robin", "hardest --n 16384 --m 4*n"),
    ("regular", "hardest --n 8192 --m 4*n"),
    ("grx", "hardest --n 8192 --m 4*n"),
]
# Each is to take at most a minute on two cores, and 1 GiB.
RIVALS = [
    "--protocol leader-tree --family hardest --n 16384 --m 4*n",
    "--protocol gather-dag --task gather --family hardest --n 16384 --m 4*n",
    "--protocol tdma --family hardest --n 16384 --m 4*n",
    "--protocol aloha --family hardest --n 4096 --m 4*n",
    "--protocol decay-gossip --family hardest --n 4096 --m 4*n",
    "--protocol aloha --family geometric --n 100000 --m 16*n --loss 0.1 --energy",
]
RESULTS = ["status", "gossip_rounds", "gossip_steps", "quasi_rounds", "flushes", "audit"]
LARGE_RUNS = [
    "--protocol sparse --family deep-path --n 2^17 --m 4*n",
    "--protocol regular --family jammed-necklace --n 2^16 --delta 40",
    "--protocol sparse --family geometric --n 2^17 --m 8*n",
    "--protocol sparse --family random --n 2^20 --m 4*n",
    "--protocol sparse --family jammed-path --n 2^16 --m 4*n",
]
SIZES = [("jammed-path", n) for n in (2**13, 10 * 2**13, 2**16, 2**17)] + [
    ("random", n) for n in (2**13, 10 * 2**13, 2**20)
]


class Options(NamedTuple):
    folder: Path
    turns: int
    earlier: Path | None


class Measured(NamedTuple):
    seconds: float
    mebibytes: float
    output: str
    errors: str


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
        errors.seek(0)
        said = errors.read()
    if status != 0:
        sys.exit(f"{' '.join(words)} failed:\n{said}")
    return Measured(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), output, said)


def spread(ratios: list[float]) -> str:
    digits = 0 if median(ratios) >= 10 else 2
    return f"{median(ratios):.{digits}f}× ({min(ratios):.{digits}f} to {max(ratios):.{digits}f})"


def build(source: Path, target: Path) -> Path:
    subprocess.run(["cargo", "build", "--release", "--target-dir", target], cwd=source, check=True)
    return target / "release" / "harness"


def build_earlier(commit: str) -> Path:
    """The binary of `commit`, which is kept under target/ for the next time. A path to a binary stands for itself."""
    if Path(commit).is_file():
        return Path(commit).resolve()
    found = subprocess.run(
        ["git", "rev-parse", "--verify", "--quiet", f"{commit}^{{commit}}"],
        cwd=ROOT,
        capture_output=True,
        text=True,
        check=False,
    )
    if found.returncode != 0:
        sys.exit(f"--against {commit}: there is no such commit or file")
    source = ROOT / "target" / "against" / found.stdout.strip()
    source.mkdir(parents=True, exist_ok=True)
    archive = subprocess.run(["git", "archive", source.name], cwd=ROOT, capture_output=True, check=True)
    subprocess.run(["tar", "-x", "-C", source], input=archive.stdout, check=True)
    return build(source, source / "target")


def shapes(options: Options) -> None:
    print("\nThe whole process on one thread")
    gains = []
    for protocol, shape in SHAPES:
        graph: list[object] = ["--family", *shape.removeprefix("saved ").split()]
        if shape.startswith("saved "):
            file = options.folder / "graph.txt"
            file.unlink(missing_ok=True)
            measure(HARNESS, "graph", *graph, "--out", file)
            graph = ["--graph", file]
        words = ["run", "--protocol", *protocol.split(), *graph, "--threads", 1, "--format", "json"]
        binaries = [HARNESS] if options.earlier is None else [HARNESS, options.earlier]
        turns = [[measure(binary, *words) for binary in binaries] for _ in range(options.turns)]
        # An earlier build's `hardest` may have found an easier graph.
        comparable = [run for turn in turns for run in (turn[:1] if shape.startswith("hardest") else turn)]
        results = {tuple(json.loads(run.output).get(key) for key in RESULTS) for run in comparable}
        if len(results) > 1:
            sys.exit(f"{protocol} on {shape}: the runs disagree on {RESULTS}: {results}")
        seconds = [median(run.seconds for run in runs) for runs in zip(*turns)]
        line = f"  {protocol} on {shape}\n    {seconds[0]:.2f} s and {turns[0][0].mebibytes:.0f} MiB"
        if options.earlier:
            ratios = [then.seconds / now.seconds for now, then in turns]
            gains.append(median(ratios))
            line += f", against {seconds[1]:.2f} s and {turns[0][1].mebibytes:.0f} MiB: {spread(ratios)}"
        print(line, flush=True)
    if gains:
        print(f"  Geometric mean {geometric_mean(gains):.1f}×, least {min(gains):.1f}×")


def against_peer(options: Options) -> None:
    folder, turns, _ = options
    print("\nThe harness's whole process on one thread, against the peer without its imports and file reading")
    graph = folder / "graph.txt"

    def peer(protocol: str, backend: str, quasi: bool) -> dict[str, float]:
        flags = ["--backend", backend, *["--quasi"] * quasi]
        return json.loads(measure(sys.executable, ROOT / "scripts/peer.py", protocol, graph, *flags).output)

    for protocol, family, quasi, target in PEER_WORKLOADS:
        graph.unlink(missing_ok=True)
        measure(HARNESS, "graph", *family.split(), "--out", graph)
        first_turn = {backend: peer(protocol, backend, quasi) for backend in ("numpy", "graphblas")}
        backend = min(first_turn, key=lambda backend: first_turn[backend]["seconds"])
        compared = ["gossip_rounds", "flushes", *["quasi_rounds"] * quasi]
        flags = f"--protocol {protocol} --labels given --threads 1 --format json".split()
        ours, theirs = [], []
        for turn in range(turns):
            expected = peer(protocol, backend, quasi) if turn > 0 else first_turn[backend]
            runs = [measure(HARNESS, "run", "--graph", graph, *flags) for _ in range(5)]
            found = json.loads(runs[0].output)
            if any(found[key] != expected[key] for key in compared):
                sys.exit(f"{protocol} on {family}: the harness found {found}, and the peer {expected}")
            ours.append(median(run.seconds for run in runs))
            theirs.append(expected["seconds"])
        print(f"  {protocol} {family}{'' if quasi else ', the peer without quasi_rounds'}")
        print(
            f"    both: {found['gossip_rounds']} rounds; {median(ours):.4f} s against {median(theirs):.2f} s ({backend})"
        )
        print(f"    {spread([peer_time / time for peer_time, time in zip(theirs, ours)])}, target {target}×")


def rivals(options: Options) -> None:
    print("\nRivals and real radios on two threads, with the search for the hardest graph (targets: 60 s and 1024 MiB)")
    for flags in RIVALS:
        runs = [measure(HARNESS, "run", *flags.split(), "--threads", 2) for _ in range(options.turns)]
        seconds = median(run.seconds for run in runs)
        print(f"  {flags}\n    {seconds:.1f} s and {max(run.mebibytes for run in runs):.0f} MiB", flush=True)


def threads(options: Options) -> None:
    folder, turns, _ = options
    print("\nTwo threads against one (targets: 1.8× for a sweep, 1.6× for a run)")
    sweep = ["sweep", ROOT / "configs/sparse.toml", "--out", folder / "sweep.csv", "--fresh"]
    jobs = {"sweep configs/sparse.toml": sweep} | {run: ["run", *run.split()] for run in LARGE_RUNS}
    for name, words in jobs.items():
        pairs = [[measure(HARNESS, *words, "--threads", count).seconds for count in (1, 2)] for _ in range(turns)]
        print(f"  {name}\n    {median(one for one, _ in pairs):.1f} s on one; {spread([a / b for a, b in pairs])}")


def scale(options: Options) -> None:
    folder, turns, _ = options
    print("\nsparse at m = 4n on one thread: the whole run, building the graph alone, and peak memory")
    for family, n in SIZES:
        graph = ["--family", family, "--n", n, "--m", 4 * n, "--timings"]
        runs = [measure(HARNESS, "run", "--protocol", "sparse", "--threads", 1, *graph) for _ in range(turns)]
        stages = [line.split() for run in runs for line in run.errors.splitlines()]
        building = median(float(words[-3]) for words in stages if words[0] == "building")
        seconds = median(run.seconds for run in runs)
        print(f"  {family:<12}n = {n:<8}{seconds:7.2f} s{building:7.2f} s{runs[0].mebibytes:7.0f} MiB")

    print("\nMany small runs in one sweep: time, time to find that all are done, and peak memory")
    for seeds in (1_000, 10_000, 100_000):
        config = folder / f"seeds-{seeds}.toml"
        config.write_text(f'[[series]]\nprotocol = "sparse"\nfamily = "random"\nn = 64\nm = 256\nseeds = {seeds}\n')
        first, again = (measure(HARNESS, "sweep", config, "--out", config.with_suffix(".csv")) for _ in range(2))
        peak = max(first.mebibytes, again.mebibytes)
        print(f"  {seeds:>7} runs{first.seconds:7.2f} s{again.seconds:7.2f} s{peak:7.0f} MiB")


def cliffs(_: Options) -> None:
    seed = random.randrange(10**6)
    print(f"\nPoints at which the default engine is not 5 times as fast as the reference, from seed {seed}", flush=True)
    subprocess.run([sys.executable, ROOT / "scripts/cliffs.py", HARNESS, f"--seed={seed}"], check=False)


def reports(options: Options) -> None:
    print("\nA report on 100,000 made-up rows, with its export: time and peak memory")
    # How many protocols, values of a key, sizes and seeds.
    for counts in ((10, 1, 10, 1000), (1, 1, 100_000, 1), (1, 10_000, 10, 1), (10, 2000, 5, 1)):
        path, rng = options.folder / "rows.csv", random.Random(1)
        lines = ["protocol,family,params,seed,n,m,bound,gossip_rounds"]
        for protocol, value, size, seed in itertools.product(*map(range, counts)):
            n = 64 * (size + 1)
            lines.append(f"p{protocol},random,key={value},{seed},{n},{4 * n},{n},{rng.randrange(5 * n, 9 * n)}")
        path.write_text("\n".join(lines) + "\n")
        run = measure(HARNESS, "report", path, "--export", options.folder / "paper")
        shape = "{} protocols × {} values × {} sizes × {} seeds".format(*counts)
        print(f"  {shape:<56}{run.seconds:7.2f} s{run.mebibytes:7.0f} MiB")


def kernels(_: Options) -> None:
    subprocess.run(["cargo", "bench", "--quiet", "--bench", "kernel"], cwd=ROOT, check=True)


def adaptive(_: Options) -> None:
    subprocess.run(["cargo", "bench", "--quiet", "--bench", "adaptive"], cwd=ROOT, check=True)


PARTS: dict[str, Callable[[Options], None]] = {
    "shapes": shapes,
    "peer": against_peer,
    "kernels": kernels,
    "adaptive": adaptive,
    "rivals": rivals,
    "threads": threads,
    "scale": scale,
    "cliffs": cliffs,
    "reports": reports,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append", help="run this part alone; may be repeated")
    parser.add_argument("--turns", type=int, choices=range(1, 100), default=3, metavar="N", help="default: 3")
    parser.add_argument("--against", metavar="COMMIT", help="an earlier commit, or its binary, to time the shapes against")
    args = parser.parse_args()
    earlier = build_earlier(args.against) if args.against else None
    build(ROOT, ROOT / "target")
    for part in args.only or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            PARTS[part](Options(Path(folder), args.turns, earlier))


if __name__ == "__main__":
    main()
