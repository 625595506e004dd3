"""The package's exceptions and its warnings."""

import sys
import warnings
from types import FrameType


class Error(Exception):
    """A call could not be finished. The message is the command's."""

    __module__ = "radio_harness"


class InputError(Error, ValueError):
    """Bad input. Raise it from a protocol or a family too, to refuse a key or a size."""

    __module__ = "radio_harness"


class HarnessWarning(UserWarning):
    """Something that may not be what you meant, or that must be said beside the numbers."""

    __module__ = "radio_harness"


def warn(text: str) -> None:
    """Warn at the line that called the package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(text, HarnessWarning, stacklevel=level)
