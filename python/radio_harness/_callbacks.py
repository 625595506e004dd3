"""What the compiled part calls in Python, around a user's schedules and messages."""

import copy
import enum
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Copier = Callable[[Any], object]

# A bare `object` has no state, and stands for itself.
ATOMS = (type(None), bool, int, float, complex, str, bytes, range, object)


def packed_transmissions(
    schedule: Callable[[NDArray[np.int64], NDArray[np.int64]], object],
    first_label: int,
    end_label: int,
    first_round: int,
    rounds: int,
) -> bytes:
    """Who transmits when: a row of bits for each label, with the earliest round in the lowest."""
    labels = np.arange(first_label, end_label, dtype=np.int64)[:, np.newaxis]
    transmits = np.asarray(schedule(labels, np.arange(first_round, first_round + rounds, dtype=np.int64)[np.newaxis]))
    if transmits.dtype != bool and not (transmits.dtype.kind in "iu" and ((transmits == 0) | (transmits == 1)).all()):
        raise TypeError(
            f"{name_of(schedule)} returned {transmits.dtype} values, but a schedule returns booleans; "
            "for a probability p, return coin(seed, labels, rounds) < p"
        )
    shape = (len(labels), rounds)
    if transmits.shape != shape:
        try:
            transmits = np.broadcast_to(transmits, shape)
        except ValueError:
            raise ValueError(
                f"{name_of(schedule)} returned the shape {transmits.shape}, which does not broadcast to labels by "
                f"rounds, {shape}"
            ) from None
    return np.packbits(transmits, axis=1, bitorder="little").tobytes()


def name_of(function: object) -> str:
    return getattr(function, "__qualname__", None) or repr(function)


def snapshot(message: object) -> tuple[object, Copier | None]:
    """The message as it is now, and the function that copies it for a receiver, unless it cannot change."""
    if is_immutable(message):
        return message, None
    copier: Copier = copy.copy if is_flat(message) else copy.deepcopy
    try:
        return copier(message), copier
    except TypeError:
        # It holds a lock, a generator or the like, of which there can be only one.
        return message, None


def is_immutable(value: object) -> bool:
    if isinstance(value, (tuple, frozenset)):
        return all(map(is_immutable, value))
    return type(value) in ATOMS or isinstance(value, (enum.Enum, np.number, np.bool_))


def is_flat(value: object) -> bool:
    """Whether it is a plain container of immutable things, for which a shallow copy will do."""
    if type(value) is dict:
        return all(map(is_immutable, value.items()))
    return isinstance(value, (list, set)) and type(value) in (list, set) and all(map(is_immutable, value))
