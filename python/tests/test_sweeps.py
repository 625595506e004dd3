"""Sweeps, and their reports and plots."""

import logging
import re
from pathlib import Path

import matplotlib.colors
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import radio_harness as rh

TOML = """
n = { from = 32, to = 256, times = 2 }
m = "4*n"
seeds = 2
[[series]]
name = "night"
protocol = ["sparse", "grx"]
family = "random"
threshold_scale = [0.5, 1]
"""
DICT = {
    "n": 2 ** np.arange(5, 9),
    "m": "4*n",
    "seeds": range(1, 3),
    "series": [{"name": "night", "protocol": ("sparse", "grx"), "family": "random", "threshold_scale": [0.5, 1]}],
}


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_python_and_the_command_write_one_csv_and_resume_each_other(command, caplog):
    Path("study.toml").write_text(TOML)
    frame = rh.sweep("study.toml")
    assert "32 runs done, 0 to run" in command("sweep", "study.toml").stderr
    command("sweep", "study.toml", "--out", "other.csv")
    assert Path("other.csv").read_bytes() == Path("results/study.csv").read_bytes()
    with caplog.at_level(logging.INFO):
        pd.testing.assert_frame_equal(rh.sweep(DICT, out="other.csv", threads=1), frame)
    assert "32 runs done, 0 to run" in caplog.text
    pd.testing.assert_frame_equal(frame, pd.read_csv("other.csv", keep_default_na=False), check_dtype=False)


def test_a_study_of_the_first_release_resumes(root, caplog):
    fixtures = root / "tests/data/format-1"
    for file in filter(Path.is_file, fixtures.iterdir()):
        Path(file.name).write_bytes(file.read_bytes())
    with caplog.at_level(logging.INFO):
        frame = rh.sweep("study.toml", "study.csv")
    assert f"{len(frame)} runs done, 0 to run" in caplog.text


def test_whole_columns_stay_integers_beside_empty_cells():
    config = {"protocol": "round-robin", "family": "cycle", "n": 8, "task": ["gossip", "gather"], "seed": 2**64 - 1}
    frame = rh.sweep(config)
    assert frame["gossip_rounds"].isna().tolist() == [False, True]
    types = {"gossip_rounds": "Int64", "n": "int64", "seed": "uint64", "bound": "float64"}
    assert {name: str(frame[name].dtype) for name in types} == types


def test_graphs_in_memory_have_names_and_share_stored_runs_with_their_files(command):
    graphs = {"ring": nx.cycle_graph(9), "star": nx.star_graph(8)}
    frame = rh.sweep({"protocol": "sparse", "graph": graphs}, "out.csv")
    assert frame["graph"].tolist() == ["ring", "star"]
    for name, graph in graphs.items():
        nx.write_edgelist(graph.to_directed(), f"{name}.txt", data=False)
    Path("study.toml").write_text('protocol = "sparse"\ngraph = "*.txt"\n')
    assert "2 runs done, 0 to run" in command("sweep", "study.toml", "--out", "out.csv").stderr
    unnamed = rh.sweep({"protocol": "sparse", "graph": [*graphs.values(), [(0, 1), (1, 0)], "ring.txt"]})
    assert (unnamed["graph"].nunique(), unnamed["m"].tolist()) == (4, [18, 16, 2, 18])


def test_a_source_in_a_dict_is_a_node():
    config = {"protocol": "round-robin", "task": "broadcast", "source": "c"}
    series = [{"graph": nx.path_graph("cba")}, {"graph": nx.path_graph("abc")}]
    assert rh.sweep(config | {"series": series})["rounds"].tolist() == [2, 5]
    with pytest.raises(rh.InputError, match="another label in each graph"):
        rh.sweep(config | {"graph": [one["graph"] for one in series]})


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"famly": "grid"}, "^unknown key `famly`; did you mean `family`"),
        ({"n": []}, "^n: the list is empty"),
        ({"m": 3}, "^m = 3 is below n = 8"),
        ({"n": object()}, "^n: expected a number"),
        ({"series": "night"}, "^series: expected a list of dicts"),
    ],
)
def test_a_bad_dict_is_refused_without_lines_that_it_does_not_have(change, cause):
    with pytest.raises(rh.InputError, match=cause):
        rh.sweep({"protocol": "sparse", "family": "random", "n": 8, "m": 16} | change, "out.csv")
    assert not list(Path().iterdir())


def test_progress_shows_only_where_it_is_wanted(capsys):
    rh.sweep(DICT, "quiet.csv")
    assert capsys.readouterr() == ("", "")
    rh.sweep(DICT, "shown.csv", progress=True)
    assert "32/32 runs" in capsys.readouterr().err


def test_a_report_on_a_frame_is_the_commands(command):
    frame = rh.sweep(DICT, "study.csv")
    said = command("report", "study.csv").stdout
    report = rh.report(frame, export="paper")
    assert said.startswith(str(report))
    # The two may be built from different copies of the source, and so name different commits.
    pages = (report.path.read_text(), Path("study.html").read_text())
    ours, theirs = (re.sub(r"(by harness \S+) \(.*?\)", r"\1", page) for page in pages)
    assert ours.replace("report-f", "study-f").replace("Made from DataFrame 1 by", "Made from study.csv by") == theirs
    pd.testing.assert_frame_equal(report.fits, pd.read_csv("study-fits.csv"))
    assert list(Path("paper").glob("*.pdf"))


def test_a_plot_has_the_medians_the_reports_colours_and_the_series_name():
    frame = rh.sweep(DICT).query("threshold_scale == 1")
    ax = Figure().add_subplot()
    assert rh.plot(frame, x="n", ax=ax) is ax
    assert legend(ax) == ["grx", "sparse"]
    assert ax.get_title().startswith("night, random, m = 4n")
    line = next(line for line in ax.lines if line.get_label() == "sparse")
    medians = frame.query("protocol == 'sparse'").groupby("n")["gossip_rounds"].median()
    assert line.get_xydata().tolist() == [list(point) for point in medians.items()]
    assert matplotlib.colors.to_hex(line.get_color()) == "#0072b2"


def test_a_plot_goes_against_a_key_and_has_every_curve():
    frame = rh.sweep(DICT)
    ax = rh.plot(frame, x="threshold_scale")
    assert ax.get_xlabel() == "threshold_scale"
    assert len([label for label in legend(ax) if re.match("(grx|sparse), n = ", label)]) == 8
    assert sum("deadline" in label for label in legend(rh.plot(frame, "n", kind="deadline"))) >= 2
    with pytest.raises(rh.InputError, match="choose from n, m"):
        rh.plot(frame, x="loss")


def test_a_plot_goes_against_a_column_of_ones_own_and_in_steps():
    graphs = {f"ring of {n}": nx.cycle_graph(n) for n in (20, 30, 40)}
    frame = rh.sweep({"protocol": "sparse", "graph": graphs})
    frame["area"] = frame["n"] ** 2
    ax = rh.plot(frame, x="area", y="steps")
    [line] = [line for line in ax.lines if line.get_label().startswith("sparse")]
    assert line.get_xydata().tolist() == frame[["area", "gossip_steps"]].to_numpy().tolist()
    assert line.get_linestyle() == "None"
    with pytest.raises(rh.InputError, match="energy = true"):
        rh.report(frame, y="energy")


def test_a_plot_of_many_seeds_is_their_distribution():
    frame = rh.sweep({"protocol": "aloha", "family": "cycle", "n": 30, "seeds": 20})
    [line] = [line for line in rh.plot(frame, kind="seeds").lines if line.get_label().startswith("aloha")]
    assert set(line.get_xdata()) == set(frame["gossip_rounds"])
    with pytest.raises(rh.InputError, match="ten seeds or more"):
        rh.plot(frame.head(9), kind="seeds")


def test_graph_files_are_named_briefly():
    Path("data/nets").mkdir(parents=True)
    for n in (5, 6, 7):
        nx.write_edgelist(nx.complete_graph(n, nx.DiGraph), f"data/nets/k{n}.txt", data=False)
    ax = rh.plot(rh.sweep({"protocol": ["sparse", "grx"], "graph": "data/nets/*.txt", "duplex": "half"}))
    assert [tick.get_text() for tick in ax.get_yticklabels()] == ["k5", "k6", "k7"]
    assert legend(ax)[0] == "grx"
