"""The tests run against the installed package. $HARNESS is the Rust binary that it must agree with."""

import json
import os
import runpy
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest

ROOT = Path(__file__).resolve().parents[2]
matplotlib.use("agg")


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def binary():
    path = Path(os.environ.get("HARNESS", ROOT / "target/debug/harness")).absolute()
    assert path.is_file(), "run `cargo build` first, or set HARNESS"
    return path


@pytest.fixture
def command(binary):
    def run(*words, check=True):
        done = subprocess.run([binary, *map(str, words)], capture_output=True, text=True, check=False)
        assert not check or done.returncode == 0, done.stderr
        return done

    return run


@pytest.fixture
def command_json(command):
    def run(name, *words, **keys):
        flags = [f"--{key.replace('_', '-')}={value}" for key, value in keys.items()]
        return json.loads(command(name, *words, *flags, "--format=json").stdout)

    return run


@pytest.fixture
def python():
    """Runs a script. Its timeout only turns a hang into a failure."""

    def run(*words, **environment):
        words = [sys.executable, *map(str, words)]
        return subprocess.run(
            words, capture_output=True, text=True, check=False, timeout=300, env=os.environ | environment
        )

    return run


@pytest.fixture(scope="session")
def layered():
    return runpy.run_path(str(ROOT / "examples/layered.py"))["Layered"]()


@pytest.fixture(scope="session")
def root():
    return ROOT
