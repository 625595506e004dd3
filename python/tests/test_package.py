"""The package as it is installed, and what its manual shows."""

import doctest
import inspect
import re
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest

import radio_harness as rh


def test_the_command_is_installed_and_is_the_binarys_twin(command, python):
    installed = Path(sys.executable).with_name("harness")
    words = ["run", "--protocol=grx", "--family=grid", "--n=64"]
    assert subprocess.check_output([installed, *words], text=True) == command(*words).stdout
    assert python("-m", "radio_harness", *words).stdout == command(*words).stdout
    assert subprocess.check_output([installed, "--help"], text=True) == command("--help").stdout
    assert command("--version").stdout.split()[1] == rh.__version__


def test_the_binding_is_built_from_the_same_versions_as_the_binary(root):
    def versions(lock):
        return set(re.findall(r'name = "(.+)"\nversion = "(.+)"', (root / lock).read_text()))

    core, binding = versions("Cargo.lock"), versions("python/Cargo.lock")
    assert len(core & binding) > 50
    assert {name for name, _ in core - binding}.isdisjoint(name for name, _ in binding - core)


def test_every_public_name_has_a_docstring():
    for name in rh.__all__:
        item = getattr(rh, name)
        members = [member for key, member in vars(item).items() if key[0] != "_"] if inspect.isclass(item) else []
        described = [item, *(it for it in members if inspect.isroutine(it) or inspect.isdatadescriptor(it))]
        assert all(inspect.getdoc(getattr(it, "__func__", it)) for it in described), name


@pytest.mark.parametrize("module", ["", "._runs", "._sweep"])
def test_the_examples_in_docstrings(module):
    results = doctest.testmod(sys.modules["radio_harness" + module])
    assert (results.failed, results.attempted > 0) == (0, True)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_code_in_the_manual_runs(page, root, python, command):
    command("init")
    blocks = re.findall(r"```python\n(.*?)```", (root / page).read_text(), flags=re.DOTALL)
    assert blocks
    Path("page.py").write_text("\n".join(blocks))
    done = python("page.py", "list", MPLBACKEND="agg")
    assert done.returncode == 0, done.stderr


def test_the_notebook_runs_with_progress_and_figures(root):
    notebook = nbformat.read(root / "examples/new-protocol.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=900).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 2
    said = "".join(output.get("text", "") for output in outputs)
    assert re.search(r"(\d+)/\1 runs", said)
    assert "This counterexample has" in said
