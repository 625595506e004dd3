"""The paper's `sparse`, rebuilt from the building blocks, with the first TripleSel layer f as a key.

python examples/layered.py run --protocol layered --family deep-path --n 1024 --m '4*n' --f 4
"""

import math
from typing import NamedTuple

import radio_harness as rh


class Service(NamedTuple):
    """How arcs into the nodes of one layer are crossed."""

    channels: list[rh.Channel]
    # The rounds within which an arc is crossed.
    latency: int
    # The pending packets of this layer that make a node eligible for a flush.
    threshold: int


def divided_up(dividend: int, divisor: int) -> int:
    return -(-dividend // divisor)


class Layered(rh.Protocol):
    """SparseQGossip with any choice of f: (mn)^(3/5)"""

    keys = (rh.Key.formula("f", "The lowest layer that TripleSel serves (default: the paper's)"),)
    uses_seed = False
    bound_formula = "(mn)^(3/5)"
    is_bound_in_mn = True

    def plan(self, setting: rh.Setting) -> rh.Plan:
        top, low = rh.lg(setting.n), rh.lg(divided_up(setting.m, setting.n))
        f = setting.keys["f"] or max((2 * top + low + 2) // 5, low + 1)
        if not low < f <= top + 1:
            raise rh.InputError(f"f = {f} must be from {low + 1} to {top + 1} at these sizes")

        def alpha(j: int) -> int:
            return rh.root_up(2 ** max(2 * top + low - 3 * j, 0), 2)

        def beta(j: int) -> int:
            return rh.root_up(2 ** max(2 * top + low - 2 * j, 0), 3)

        def by_selector(j: int) -> Service:
            selector = rh.Selector.strong(setting, 2**j)
            return Service([rh.Channel.schedule(selector)], selector.length, alpha(j))

        def by_triplesel(j: int, s: int) -> Service:
            triplesel = rh.TripleSel(setting, 2**j, beta(s))
            return Service(triplesel.channels(s), min(setting.label_range, 4 * triplesel.length), beta(j))

        opening = [by_selector(j) for j in range(low, f)]
        phases = [phase(setting, "opening", low, top, opening)]
        for s in range(f, top + 1):
            services = opening + [by_triplesel(j, s) for j in range(f, s + 1)]
            phases.append(phase(setting, f"condense({s})", low, top, services))
        return rh.Plan([it for it, _ in phases], deadline=2 * sum(rounds for _, rounds in phases), replay=True)

    def log2_bound(self, setting: rh.Setting) -> float:
        return 0.6 * (math.log2(setting.m) + math.log2(setting.n))


def phase(setting: rh.Setting, name: str, low: int, top: int, services: list[Service]) -> tuple[rh.Phase, int]:
    """A phase with a service for each layer from `low` up, and its length."""
    thresholds = [service.threshold for service in services]
    discharge = rh.Discharge.eligible(setting, rh.Layers(low, top), thresholds).padded_to(setting.label_range)

    # No node knows how large a layer is, but the arcs bound it. Each flush takes a threshold's worth of one.
    def most_nodes(j: int) -> int:
        return setting.n if j == low else min(setting.n, setting.m // 2 ** (j - 1))

    flushes = sum(divided_up(most_nodes(j), threshold) for j, threshold in enumerate(thresholds, start=low))
    travel = sum(service.threshold * service.latency for service in services)
    rounds = (divided_up(travel, discharge.frame_rounds) + 3 * (flushes + 1)) * discharge.frame_rounds

    channels = [channel for service in services for channel in service.channels]
    return rh.Phase(name, rounds, [*channels, rh.Selector.round_robin(setting)], discharge=discharge), rounds


if __name__ == "__main__":
    rh.main(protocols=[Layered()])
