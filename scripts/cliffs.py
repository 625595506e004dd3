#!/usr/bin/env python3
"""Search for runs on which the default engine is not far ahead of the reference engine.

It draws seeded points over all protocols, families, sizes, tasks and keys. Wherever the reference engine takes over a
second, the default one must be five times as fast. Both run on one thread, and building the graph does not count.
`hardest` is left out, since both engines get its graph from the same search.
"""

import argparse
import json
import math
import random
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

LEAST_GAIN = 5
LEAST_REFERENCE_SECONDS = 1
NODES = (200, 24_000)
MOST_ARCS = 2_000_000
RESULTS = ("status", "rounds", "steps", "quasi_rounds", "flushes", "transmissions")
BAD_INPUT = 2
TIMED_STAGE = re.compile(r"^([^\d\n]+) (\d+\.\d+) +\d+ +\d+$", re.MULTILINE)
# For each key, its values. One that does not apply to a point is refused, and the point is drawn again.
KEYS = {
    "labels": ["given", "random", "reversed"],
    "duplex": ["half"],
    "flush": ["radio", "none"],
    "flush_cost": ["4*n"],
    "label_range": ["4*n", "n^2"],
    "threshold_scale": ["0.25", "4"],
    "pass_scale": ["0.25", "4"],
    "triplesel": ["false"],
    "loss": ["0.1", "0.5"],
    "energy": ["true"],
}
SHARE_WITH_A_KEY = 0.12


class Run(NamedTuple):
    seconds: float
    results: tuple[object, ...]

    @property
    def is_cut_short(self) -> bool:
        return self.results[0] in ("timeout", "too_large")


def listed(harness: Path, heading: str) -> list[list[str]]:
    """The words on each line of one part of `harness list`."""
    parts = subprocess.run([harness, "list"], capture_output=True, text=True, check=True).stdout.split("\n\n")
    part = next(part for part in parts if part.startswith(heading))
    return [line.replace(",", " ").split() for line in part.splitlines()[1:]]


def draw(rng: random.Random, protocols: list[str], families: dict[str, str]) -> list[str]:
    """The flags of one point. `families` gives the key that sizes each family beside n."""

    def log_uniform(low: float, high: float) -> int:
        return round(math.exp(rng.uniform(math.log(low), math.log(high))))

    family = rng.choice(list(families))
    n = log_uniform(NODES[0], math.sqrt(MOST_ARCS) if family == "complete" else NODES[1])
    degree = log_uniform(2, min(n / 4, MOST_ARCS / n))
    keys: dict[str, object] = {"protocol": rng.choice(protocols), "family": family, "n": n}
    keys |= {"m": {"m": degree * n}, "delta": {"delta": degree}}.get(families[family], {})
    keys["task"] = rng.choice(["gossip"] * 4 + ["broadcast", "gather"])
    keys |= {key: rng.choice(values) for key, values in KEYS.items() if rng.random() < SHARE_WITH_A_KEY}
    keys["seed"] = rng.randrange(1000)
    return [f"--{key.replace('_', '-')}={value}" for key, value in keys.items()]


def run(harness: Path, flags: list[str], timeout: float) -> tuple[Run, float] | None:
    """The run, and the seconds that building its graph took. `None` if its keys do not go together."""
    command = [str(harness), "run", *flags, "--threads=1", "--timings", "--format=json", f"--timeout={timeout:.3f}"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode == BAD_INPUT:
        return None
    if not done.stdout:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    stages = [(name, float(seconds)) for name, seconds in TIMED_STAGE.findall(done.stderr)]
    building = sum(seconds for name, seconds in stages if name.startswith("building"))
    row = json.loads(done.stdout)
    return Run(sum(seconds for _, seconds in stages) - building, tuple(row.get(key) for key in RESULTS)), building


def shortfall(harness: Path, flags: list[str], default: Run, building: float) -> str | None:
    """How far the default engine falls short, if it does. The reference engine runs only as long as it must to tell."""
    enough = LEAST_GAIN * default.seconds
    if enough <= LEAST_REFERENCE_SECONDS:
        return None
    reference, _ = run(harness, [*flags, "--engine=reference"], enough + 1.5 * building) or sys.exit(f"{flags}: refused")
    if reference.is_cut_short:
        return f"undecided: over {default.seconds:.0f} s, and the reference too" if default.is_cut_short else None
    if not default.is_cut_short and default.results != reference.results:
        sys.exit(f"{' '.join(flags)}: the engines disagree: {default.results} against {reference.results}")
    if not LEAST_REFERENCE_SECONDS < reference.seconds < enough:
        return None
    if default.is_cut_short:
        return f"cut short after {default.seconds:.2f} s, where the reference takes {reference.seconds:.2f} s"
    return f"{reference.seconds / default.seconds:.1f}×: {default.seconds:.2f} s against {reference.seconds:.2f} s"


def search(harness: Path, seed: int, points: int, timeout: float) -> int:
    """Prints each point that falls short, and the slowest. Returns how many fall short."""
    protocols = [words[0] for heading in ("Protocols", "A yardstick") for words in listed(harness, heading)]
    families = {words[0]: words[2] for words in listed(harness, "Families") if words[0] not in ("hardest", "mmac")}
    rng = random.Random(seed)
    times: list[tuple[float, str]] = []
    misses = 0
    while len(times) < points:
        flags = draw(rng, protocols, families)
        if not (result := run(harness, flags, timeout)):
            continue
        times.append((result[0].seconds, " ".join(flags)))
        if verdict := shortfall(harness, flags, *result):
            misses += 1
            print(f"  {verdict}\n    {times[-1][1]}", flush=True)
    print(f"  Of {points} points, {misses} fall short or are undecided. The slowest:")
    for seconds, point in sorted(times, reverse=True)[:10]:
        print(f"  {seconds:6.2f} s  {point}")
    return misses


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("harness", type=Path, help="a release build")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--points", type=int, default=300)
    parser.add_argument("--timeout", type=float, default=10, help="seconds for the default engine (default: 10)")
    args = parser.parse_args()
    return int(search(args.harness.resolve(), args.seed, args.points, args.timeout) > 0)


if __name__ == "__main__":
    sys.exit(main())
