"""Timeouts, Ctrl-C and threads. Each case runs in a process of its own, so that a hang is a failure."""

import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import pytest

PRELUDE = """
import json, sys, time, warnings
from pathlib import Path
import networkx as nx
import radio_harness as rh
warnings.simplefilter("ignore")

def spin(*arguments):
    print("spinning", flush=True)
    while True:
        try:
            sum(range(100))
        except Exception:
            pass

def doze(*arguments):
    print("spinning", flush=True)
    time.sleep(1000)

class Of(rh.Protocol):
    def __init__(self, channel):
        self.channel = channel
    def plan(self, setting):
        return rh.Plan([rh.Phase("all", 100, [self.channel()])])

class Node:
    def __init__(self, station):
        pass
    def act(self, round, radio):
        spin()

ENDLESS = {
    "plan": {"protocol": Of(spin)},
    "schedule": {"protocol": Of(lambda: rh.Channel.schedule(spin))},
    "act": {"protocol": Of(lambda: rh.Channel.adaptive(1, Node))},
    "family": {"protocol": "grx", "family": lambda n, m: spin()},
    "sleep": {"protocol": Of(lambda: rh.Channel.schedule(doze))},
}
SIZES = {"n": 16, "m": 48}
QUICK = {"protocol": "sparse", "family": "random"}
"""


@pytest.mark.parametrize("family", ["random", "hardest"])
@pytest.mark.parametrize("place", ["plan", "schedule", "act", "family"])
def test_a_timeout_ends_an_endless_callback(place, family, python):
    script = f"""
keys = {{"family": {family!r}, **SIZES, "timeout": 0.2}} | ENDLESS[{place!r}]
statuses = [rh.run(**keys)["status"], *rh.sweep({{"series": [keys, QUICK | SIZES]}})["status"]]
statuses += list(rh.compare(**keys)["status"])
Path("statuses.json").write_text(json.dumps(statuses))
"""
    done = python("-c", PRELUDE + script)
    assert done.returncode == 0, done.stderr
    assert json.loads(Path("statuses.json").read_text()) == ["timeout", "timeout", "ok", "timeout"]


def interrupted(script, *words):
    """Sends Ctrl-C once a callback spins."""
    Path("script.py").write_text(PRELUDE + script)
    command = [sys.executable, "script.py", *words]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert "spinning" in process.stdout.readline()
            process.send_signal(signal.SIGINT)
            output, errors = process.communicate(timeout=120)
        finally:
            process.kill()
    return process.returncode, output, errors


@pytest.mark.parametrize("place", ["schedule", "act"])
def test_ctrl_c_keeps_the_finished_runs_and_the_interpreter(place):
    script = f"""
import logging
real_spin = spin
def spin(*arguments):
    while len(Path("out.csv").read_text().splitlines()) < 4:
        time.sleep(0.01)
    real_spin()
ENDLESS["schedule"] = {{"protocol": Of(lambda: rh.Channel.schedule(spin))}}
quick = QUICK | SIZES | {{"seeds": 3}}
try:
    rh.sweep({{"series": [quick, QUICK | SIZES | ENDLESS[{place!r}]]}}, "out.csv", threads=2)
except KeyboardInterrupt:
    logging.basicConfig(level="INFO")
    print(len(rh.sweep(quick, "out.csv")))
"""
    code, output, errors = interrupted(script)
    assert (code, output.split()[-1]) == (0, "3"), errors
    assert "3 runs done, 0 to run" in errors


@pytest.mark.parametrize("place", ["plan", "family", "sleep"])
def test_ctrl_c_ends_a_run_wherever_it_is(place):
    script = f"""
try:
    rh.run(**QUICK | SIZES | ENDLESS[{place!r}])
except KeyboardInterrupt:
    print(rh.run(**QUICK | SIZES)["status"])
"""
    code, output, errors = interrupted(script)
    assert (code, output.split()[-1]) == (0, "ok"), errors


def test_a_script_with_main_ends_as_the_command_does(python):
    words = ["run", "--protocol=of", "--family=cycle", "--n=8"]
    code, _, errors = interrupted('rh.main([ENDLESS["act"]["protocol"]])', *words)
    assert (code, errors.strip()) == (130, "interrupted")
    timed_out = python("script.py", *words, "--timeout=0.2")
    assert timed_out.returncode == 1
    assert "ended as timeout" in timed_out.stderr


def test_callbacks_on_many_threads_in_many_calls_and_after_a_fork_give_one_answer(python):
    script = """
import concurrent.futures, multiprocessing

class Talker:
    def __init__(self, station):
        self.label = station.label
    def act(self, round, radio):
        radio.transmit(0, [round])
        return round + 1 + self.label
    def hear(self, round, channel, message):
        pass

class Mixed(rh.Protocol):
    def plan(self, setting):
        # A callback may itself call the package.
        rounds = rh.run("round-robin", family="cycle", n=40, labels="reversed")["gossip_rounds"]
        schedule = rh.Channel.schedule(lambda labels, rounds: labels == rounds % setting.n)
        return rh.Plan([rh.Phase("all", rounds, [schedule, rh.Channel.adaptive(1, Talker)])])

def times(threads):
    config = {"protocol": Mixed(), "family": ["hardest", lambda n, m: nx.cycle_graph(n)], **SIZES, "seeds": 2}
    return rh.sweep(config, f"{threads}.csv", threads=threads)["gossip_rounds"].tolist()

if __name__ == "__main__":
    with concurrent.futures.ThreadPoolExecutor(3) as pool:
        answers = list(pool.map(times, [1, 2, 8]))
    time.sleep(0.3)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        answers += pool.map(times, [3, 4])
    assert answers == [answers[0]] * 5 and len(answers[0]) == 4
"""
    Path("script.py").write_text(PRELUDE + script)
    done = python("script.py")
    assert done.returncode == 0, done.stderr


def test_a_terminal_gets_a_progress_bar():
    screen, terminal = pty.openpty()
    script = PRELUDE + 'rh.sweep(QUICK | SIZES | {"seeds": 3})'
    environment = os.environ | {"TQDM_NCOLS": "80", "TQDM_NROWS": "24"}
    subprocess.run([sys.executable, "-c", script], stderr=terminal, check=True, timeout=120, env=environment)
    assert b"3/3 runs" in os.read(screen, 4096)
