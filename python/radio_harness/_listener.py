"""Passes on what the core says during a call: as warnings, log records and a progress bar."""

import importlib.util
import logging
import sys
from collections.abc import Callable
from typing import Any

from ._errors import warn

BAR = "{l_bar}{bar}| {n_fmt}/{total_fmt} {unit} [{elapsed}{postfix}]"


def is_in_jupyter() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


class Listener:
    """Its bar counts `unit`. By default it shows in a terminal and in Jupyter. Warnings go through `reword`."""

    def __init__(self, unit: str, shows_progress: bool | None, reword: Callable[[str], str | None]) -> None:
        self._unit = unit
        self._shows_progress = shows_progress
        self._reword = reword
        self._bar: Any = None

    def warning(self, text: str) -> None:
        if reworded := self._reword(text):
            warn(reworded)

    def note(self, text: str) -> None:
        logging.getLogger(__package__).info(text)

    def progress(self, done: int, total: int | None, seconds_left: float | None) -> None:
        if self._shows_progress is None:
            self._shows_progress = is_in_jupyter() or sys.stderr is not None and sys.stderr.isatty()
        if not self._shows_progress:
            return
        if self._bar is None:
            has_widgets = is_in_jupyter() and importlib.util.find_spec("ipywidgets") is not None
            bars = importlib.import_module("tqdm.notebook" if has_widgets else "tqdm")
            self._bar = bars.tqdm(total=total, unit=self._unit, bar_format=BAR, miniters=0, mininterval=0.25)
        self._bar.total = total
        # Runs differ too much in length for the bar's own forecast.
        forecast = f"about {self._bar.format_interval(seconds_left)} left" if seconds_left and done != total else ""
        self._bar.set_postfix_str(forecast, refresh=False)
        self._bar.update(done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
