//! Bad input gets one message that names its cause, and nothing is run or written.

use crate::common::Folder;
use crate::output::{CSV, SMALL};

/// A sound series comes first, and must not run either. The lines of `series` count from 8.
fn refuses_series(series: &str, causes: &[&str]) {
    let folder = Folder::with_config(&format!("[[series]]\n{SMALL}[[series]]\n{series}\n"));
    folder.write("split.txt", "0 1\n1 0\n1 2\n");
    refuses_sweep(&folder, causes);
}

fn refuses_sweep(folder: &Folder, causes: &[&str]) {
    let (printed, message) = folder.expect(2, "sweep study.toml");
    assert!(printed.is_empty() && !folder.has("results"), "{printed}");
    assert!(message.starts_with("error: ") && message.lines().count() == 1, "{message}");
    for cause in causes {
        assert!(message.contains(cause), "should mention `{cause}`:\n{message}");
    }
}

/// `sparse` on `random`, with further lines from line 10 on.
fn refuses_keys(keys: &str, causes: &[&str]) {
    refuses_series(&format!("protocol = 'sparse'\nfamily = 'random'\n{keys}"), causes);
}

#[test]
fn a_typo_gets_its_line_and_the_nearest_spelling() {
    refuses_series("protocl = 'sparse'", &["study.toml: line 8", "`protocl`", "did you mean `protocol`"]);
    refuses_series("family = 'star'\nn = 8\nprotocol = 'spars'", &["line 10", "did you mean `sparse`"]);
    refuses_series("protocol = 'sparse'\nfamily = 'cicle'\nn = 8", &["line 9", "did you mean `cycle`"]);
    refuses_keys("n = 8\nm = 9\nflush = 'raido'", &["line 12", "did you mean `radio`"]);
    refuses_keys("n = { from = 8, to = 9, stpe = 1 }", &["line 10", "did you mean `step`"]);
    refuses_keys("n = 8\nm = 'sqr(n)'", &["line 11", "did you mean `sqrt`"]);
}

#[test]
fn a_name_is_suggested_only_if_it_is_close_in_spelling_or_meaning() {
    let folder = Folder::new();
    for (typed, meant) in [("erdos-renyi", "gnp"), ("Erdos_Renyi", "gnp"), ("ring", "cycle"), ("geo", "geometric")] {
        folder.refuses(&format!("graph --family {typed} --n 8"), &[&format!("did you mean `{meant}`")]);
    }
    for typed in ["hypercube", "torus", "wheel", "x"] {
        let (_, message) = folder.expect(2, &format!("graph --family {typed} --n 8"));
        assert!(!message.contains("did you mean") && message.contains("known: cycle, "), "{message}");
    }
    refuses_keys("nodes = 8", &["line 10", "did you mean `n`"]);
}

#[test]
fn an_impossible_point() {
    refuses_keys("n = [8, 64]\nm = 32", &["line 11", "m = 32 is below n = 64"]);
    refuses_keys("n = 8\nm = 'n^2'", &["line 11", "m = 64 is above"]);
    refuses_keys("n = 1\nm = 1", &["line 10", "n = 1", "at least 2 nodes"]);
    refuses_keys("n = -4\nm = 8", &["line 10", "at least 1"]);
    refuses_series("protocol = 'regular'\nfamily = 'circulant'\nn = 8\ndelta = 8", &["line 11", "must be below n"]);
}

#[test]
fn a_key_that_is_missing_twice_there_or_without_effect() {
    refuses_keys("n = 8", &["line 9", "needs `m`"]);
    refuses_series("family = 'star'\nn = 8", &["line 7", "`protocol` is missing"]);
    refuses_keys("n = 8\nN = 9", &["line 11", "given twice"]);
    refuses_keys("n = 8\nm = 9\npass_scale = 2", &["line 12", "no effect", "regular"]);
}

#[test]
fn a_formula_without_a_value() {
    refuses_keys("n = 8\nm = 'n/(n-8)'", &["line 11", "divides by zero"]);
    refuses_keys("n = 8\nm = 'log2(n-8)'", &["line 11", "logarithm of 0"]);
    refuses_keys("n = 8\nm = '4*'", &["line 11", "at the end"]);
    refuses_keys("n = 8\nm = 4*n", &["line 11", "put formulas in quotes"]);
    refuses_keys("n = 8\nm = 'n^1,5'", &["line 11", "decimal point"]);
}

#[test]
fn a_million_points_or_too_many_runs() {
    refuses_keys("n = { from = 8, to = 1000007, step = 1 }\nm = '2*n'", &["line 10", "100000 points"]);
    refuses_keys(
        "n = { from = 100, to = 1099, step = 1 }\nm = { from = 2000, to = 2999, step = 1 }",
        &["1000004 points"],
    );
    refuses_keys("n = 8\nm = 9\nseeds = 1_000_000_000_000", &["runs", "fewer seeds"]);
}

#[test]
fn a_range_or_seeds_that_make_no_sense() {
    refuses_keys("n = { from = 8, to = 64, times = 1 }", &["line 10", "above 1"]);
    refuses_keys("n = { from = 64, to = 8, step = 1 }", &["line 10", "empty"]);
    refuses_keys("n = []", &["line 10", "empty"]);
    refuses_keys("seeds = 0", &["line 10", "at least 1"]);
    refuses_keys("seeds = 2.5", &["line 10", "whole number"]);
    refuses_keys("seeds = { min = 9, max = 5, precision = 0.1 }", &["line 10", "min ≤ max"]);
    refuses_keys("n = 8\nm = 9\ntimeout = 'soon'", &["line 12", "`soon`"]);
}

#[test]
fn a_graph_that_is_absent_or_not_strongly_connected() {
    refuses_series("protocol = 'sparse'\ngraph = 'split.txt'", &["line 9", "not strongly connected", "largest"]);
    refuses_series("protocol = 'sparse'\ngraph = 'absent.txt'", &["line 9", "cannot read absent.txt"]);
    refuses_series("protocol = 'sparse'\ngraph = '*.gml'", &["line 9", "no file matches"]);
}

#[test]
fn an_n_that_cannot_fit_in_memory() {
    refuses_keys("n = '10^12'\nm = '4*n'", &["line 10", "too large to fit in memory"]);
    refuses_keys("n = '2^24'\nm = '4*n'\nengine = 'reference'", &["n=16777216", "it needs", "TiB of memory"]);
}

#[test]
fn a_config_that_is_too_deep_too_large_or_no_config() {
    let deep = |open: &str, close: &str| format!("{}8{}", open.repeat(100_000), close.repeat(100_000));
    refuses_keys(&format!("n = '{}'", deep("(", ")")), &["line 10", "256 characters"]);
    refuses_keys(&format!("n = {}", deep("[", "]")), &["line 10"]);
    refuses_sweep(&Folder::with_config(&"# Padding.\n".repeat(100_000)), &["study.toml", "1 MiB"]);
    refuses_sweep(&Folder::with_config(""), &["study.toml", "no [[series]]"]);
    refuses_sweep(&Folder::with_config("\0\u{1}\u{2}"), &["study.toml", "UTF-8"]);
    refuses_sweep(&Folder::new(), &["cannot read study.toml"]);
}

#[test]
fn an_output_that_cannot_be_written() {
    let folder = Folder::swept(SMALL);
    folder.refuses("sweep study.toml --out study.toml/out.csv", &["cannot write study.toml/out.csv"]);
    folder.refuses("sweep study.toml --out results", &["cannot write results", "not a regular file"]);
    folder.refuses("sweep study.toml --out new/", &["must name a file"]);

    let mut permissions = folder.path(CSV).metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(folder.path(CSV), permissions).unwrap();
    folder.refuses("sweep study.toml --fresh", &[CSV, "read-only"]);
}

#[test]
fn a_flag_out_of_range() {
    let folder = Folder::with_config(SMALL);
    for (flags, cause) in [
        ("sweep study.toml --shard 2/2", "count from 0"),
        ("sweep study.toml --shard 0/0", "I/N"),
        ("sweep study.toml --threads 0", "--threads"),
        ("sweep study.toml --memory lots", "such as 500M"),
        ("sweep study.toml --kernel abacus", "portable"),
        ("slurm study.toml --shards 0", "--shards"),
        ("slurm study.toml --shards 2 --time 2h", "hours:minutes:seconds"),
        ("slurm study.toml --shards 2 --partition 'a b'", "letters, digits"),
        ("slurm study.toml --shards 2 --mem 100K", "it needs"),
    ] {
        folder.refuses(flags, &[cause]);
    }
    assert!(!folder.has("results"));
}

#[test]
fn a_character_that_only_looks_plain_is_named() {
    let folder = Folder::with_copy_of("tests/data/faults");
    folder.refuses("sweep nbsp.toml", &["line 4", "no-break space (U+00A0)"]);
    for (line, cause) in [
        ("\u{a0}seeds = 2", "no-break space"),
        ("seeds\u{200b} = 2", "invisible character (U+200B)"),
        ("seeds\u{3000}= 2", "special space"),
        ("seeds ＝ 2", "full-width"),
        ("threshold_scale = 1e−3", "a dash"),
        ("name = 'a\u{a0}b' 2", "expected"),
    ] {
        folder.write("study.toml", format!("protocol = 'sparse'\n{line}\n"));
        folder.refuses("sweep study.toml", &["line 2", cause]);
    }
}
