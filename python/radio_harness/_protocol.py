"""What a protocol in Python is made from, beside the compiled blocks."""

import abc
import operator
import typing
from collections.abc import Sequence

from ._native import Key, Plan, Radio, Setting, UntilHeardOr


class Protocol(abc.ABC):
    """A protocol. Write `plan`, and set any of these attributes.

    Attributes:
        name: What rows and configs call it. By default it is the class's name, as in `my-protocol`.
        summary: One line for `harness list`. By default it is the first of the docstring.
        keys: Any `Key`s of its own. `Setting.keys` has their values.
        tasks: Those of `gossip`, `broadcast` and `gather` that it is meant for.
        topology: The graphs that it is meant for: `any`, `strong`, `acyclic` or `undirected`.
        uses_seed: Whether its plan may depend on `Setting.seed`. If not, one run on a fixed graph serves all seeds.
        hides_coins: Whether graphs that are built against it must not see its coins.
        bound_formula: What figures call `log2_bound`, such as `n^(3/2)`.
        is_bound_in_mn: Whether that bound is a power of m·n, against which its exponent is then given.
    """

    name: str = ""
    summary: str = ""
    keys: Sequence[Key] = ()
    tasks: Sequence[str] = ("gossip", "broadcast", "gather")
    topology: str = "any"
    uses_seed: bool = True
    hides_coins: bool = False
    bound_formula: str = ""
    is_bound_in_mn: bool = False

    @abc.abstractmethod
    def plan(self, setting: Setting) -> Plan:
        """What the nodes do. It must depend on `setting` alone, which is all that nodes know."""

    def log2_bound(self, setting: Setting) -> float | None:
        """log₂ of its time without constants and logarithms, for the column `bound`. By default it claims none."""
        return None

    def fingerprint(self) -> str | None:
        """Any text that changes whenever its plans could. Stored runs are resumed only under the same one.

        By default it is worked out from the code, and from the attributes, closures and globals that this uses.
        """
        return None


class Node(typing.Protocol):
    """What `Channel.adaptive` needs of a node. Yours need not inherit from it.

    In each round every node that is awake acts, and then every node hears what reaches it, also while it sleeps.
    Rounds count from the start of the phase, in which all are awake. A node may also have these methods:

    `hear(round, channel, message)`: exactly one in-neighbour transmitted, or a broadcast ends.

    `detect_collision(round, channel)`: several did. It is called only under the key `collision_detection`, and returns
    whether that wakes a node that sleeps until it hears.

    A node must depend on these calls and on its `Station` alone, and share no state with others.
    """

    def act(self, round: int, radio: Radio, /) -> int | UntilHeardOr | None:
        """Transmit or not, and return the round in which to act next. With None it sleeps until it hears a message."""


def lg(number: int) -> int:
    """⌈log₂ number⌉, exactly."""
    return max(operator.index(number) - 1, 0).bit_length()


def root_up(number: int, degree: int) -> int:
    """The least whole r with r^degree ≥ number, exactly. Unlike a power of floats, it is the same on every machine."""
    if number < 0 or degree < 1:
        raise ValueError(f"root_up needs a number from 0 up and a degree from 1 up, not {number} and {degree}")
    too_small, enough = -1, 1 << (lg(number) // degree + 1)
    while enough - too_small > 1:
        middle = (too_small + enough) // 2
        if middle**degree >= number:
            enough = middle
        else:
            too_small = middle
    return enough
