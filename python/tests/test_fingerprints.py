"""An edited protocol never resumes stale rows, and an unchanged one does resume."""

import json
import logging
import threading
from pathlib import Path

import pytest

import radio_harness as rh

CELL = """
import dataclasses, enum, functools, math, re
import numpy as np
import radio_harness as rh

GLOBAL = 1
TABLE = {"words": {"a", "b", "c"}, "array": np.array([1, 1])}
PATTERN = re.compile("x1")

class Mode(enum.Enum):
    ONE = 1

@dataclasses.dataclass
class Options:
    scale: int = 1

@functools.cache
def cached():
    return 1

def helper(default=1):
    return default * GLOBAL * cached()

def closed_over(cell, of_class=1):
    def read():
        class Local:
            value = of_class
        return cell
    return read

class Node:
    WAIT = 1
    def __init__(self, station):
        self.label = station.label
    @property
    def wait(self):
        return self.WAIT + 0
    def act(self, round, radio):
        if round % 4 == self.label:
            radio.transmit(0, Options())
        return round + self.wait

class Base(rh.Protocol):
    @staticmethod
    def inherited():
        return 1

class Mine(Base):
    keys = [rh.Key.real("load", 1.0)]
    def __init__(self, attribute):
        self.attribute = attribute
        self.closure = closed_over(1)
        self.partial = functools.partial(max, 1)
    def plan(self, setting):
        passes = [helper() for _ in range(int(TABLE["array"][1]))] + [Mode.ONE.value, len(PATTERN.pattern)]
        return rh.Plan([rh.Phase("all", 100 * math.ceil(sum(passes)), [rh.Channel.adaptive(1, Node)])])

def ring(n):
    return [(node, (node + STEP) % n) for node in range(n)]

STEP = 1
config = {"protocol": Mine(1), "family": ring, "n": 4}
"""
EDITS = [
    ("GLOBAL = 1", "GLOBAL = 2"),
    ('"c"}', '"d"}'),
    ("[1, 1]", "[1, 2]"),
    ("x1", "x2"),
    ("ONE = 1", "ONE = 2"),
    ("scale: int = 1", "scale: int = 2"),
    ("cached():\n    return 1", "cached():\n    return 2"),
    ("default=1", "default=2"),
    ("WAIT = 1", "WAIT = 0"),
    ("self.WAIT + 0", "self.WAIT - 0"),
    ("inherited():\n        return 1", "inherited():\n        return 2"),
    ('"load", 1.0', '"load", 2.0'),
    ("closed_over(1)", "closed_over(2)"),
    ("closed_over(1)", "closed_over(1, 2)"),
    ("max, 1", "min, 1"),
    ("math.ceil", "math.floor"),
    ("Mine(1)", "Mine(2)"),
    ("Mine(1)", "Mine(1.0)"),
    ("STEP = 1", "STEP = 3"),
]


@pytest.fixture
def resumes(caplog):
    def sweep(config):
        caplog.clear()
        with caplog.at_level(logging.INFO):
            assert rh.sweep(config, "out.csv")["status"].tolist() == ["ok"]
        return "1 run done, 0 to run" in caplog.text

    return sweep


def executed(cell, name="cell"):
    """As in a notebook, it has no source file."""
    names = {"__name__": "__main__"}
    exec(compile(cell, f"<{name}>", "exec"), names)  # noqa: S102
    return names["config"]


def test_a_cell_that_is_run_again_or_moved_resumes(resumes):
    config = executed(CELL)
    assert not resumes(config)
    assert resumes(config)
    assert resumes(executed("\n\n# A remark\n" + CELL, "another cell"))


@pytest.mark.filterwarnings("ignore:.*the old file is kept")
@pytest.mark.parametrize(("old", "new"), EDITS)
def test_any_edit_runs_again(old, new, resumes):
    assert CELL.count(old) == 1
    resumes(executed(CELL))
    assert not resumes(executed(CELL.replace(old, new)))


def test_other_processes_resume_until_an_imported_module_is_edited(python):
    uses = "import helpers\ndef helper():\n    import later\n    return helpers.PASSES + later.passes()\n"
    ending = 'import logging; logging.basicConfig(level="INFO"); rh.sweep(config, "out.csv")'
    Path("script.py").write_text(CELL + uses + ending)

    def resumes(hash_seed, helpers="PASSES = 1", later="def passes(): return 1"):
        Path("helpers.py").write_text(helpers)
        Path("later.py").write_text(later)
        done = python("-B", "script.py", PYTHONHASHSEED=str(hash_seed))
        assert done.returncode == 0, done.stderr
        return "0 to run" in done.stderr

    assert [resumes(hash_seed) for hash_seed in (1, 2, 3)] == [False, True, True]
    assert not resumes(1, helpers="PASSES = 2")
    assert not resumes(1, later="def passes(): return 2")


LOCK = threading.Lock()


@pytest.mark.filterwarnings("ignore:.*the old file is kept")
@pytest.mark.parametrize(
    "passes",
    [
        lambda: json.loads(Path("passes.txt").read_text()),
        lambda: int(__import__("os").environ.get("PASSES", "4")),
        lambda: eval("4"),
        lambda: 4 + LOCK.locked(),
    ],
)
def test_in_doubt_it_runs_again_unless_it_gives_a_fingerprint(passes, resumes):
    Path("passes.txt").write_text("4")

    class Doubtful(rh.Protocol):
        def plan(self, setting):
            return rh.Plan([setting.round_robin(passes())])

    config = {"protocol": Doubtful(), "family": "cycle", "n": 4}
    with pytest.warns(rh.HarnessWarning, match="no stored run of doubtful is resumed"):
        assert [resumes(config), resumes(config)] == [False, False]
    Doubtful.fingerprint = lambda self: "edition 1"
    assert [resumes(config), resumes(config)] == [False, True]
