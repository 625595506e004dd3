//! Every output is checked before the work starts, and replaced whole or not at all.

use std::fs;

use crate::common::Folder;

const STUDY: &str = "protocol = 'round-robin'\nfamily = 'cycle'\nn = [4, 8, 16]\n";
/// It would take years.
const ENDLESS: &str = "--protocol round-robin --family cycle --n 8000 --labels reversed --engine reference";

#[test]
fn an_output_that_is_read_only_is_refused_before_anything_is_done() {
    let run = format!("run {ENDLESS} --trace run.html");
    for (command, output) in [
        (run.as_str(), "run.html"),
        ("graph --graph pair.txt --out g.txt --ids ids.csv", "ids.csv"),
        ("report absent.csv --out r.html", "r-fits.csv"),
        ("merge pair.txt --out all.csv", "all.csv"),
        ("sweep study.toml --out out.csv", "out.csv.meta.json"),
        ("slurm study.toml --shards 2 --out out.csv", "out.csv.runs.jsonl"),
        ("reproduce --out paper", "paper/report.html"),
        ("reproduce --out paper", "paper/verdicts.csv"),
        ("reproduce --out paper", "paper/mmac.csv"),
    ] {
        let folder = Folder::with_config(STUDY);
        folder.write("pair.txt", "0 1\n1 0\n");
        folder.write(output, "");
        let mut permissions = fs::metadata(folder.path(output)).unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(folder.path(output), permissions).unwrap();
        let before = folder.files_in("");
        folder.refuses(command, &[output.rsplit('/').next().unwrap(), "read-only"]);
        assert_eq!(folder.files_in(""), before, "{command}");
    }
}

#[test]
fn a_file_in_the_way_of_a_folder_is_refused_before_anything_is_done() {
    let folder = Folder::new();
    folder.write("r-figures", "mine");
    folder.refuses("report absent.csv --out r.html", &["r-figures"]);
    folder.refuses(&format!("run {ENDLESS} --trace r-figures/run.html"), &["r-figures"]);
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_old_report_whole() {
    let folder = Folder::with_config(STUDY);
    folder.run("sweep study.toml --out new.csv");
    folder.write("old.csv", "protocol,n,gossip_rounds\nsparse,8,90\nsparse,16,200\n");
    folder.run("report old.csv --out r.html");
    let before = folder.files_in("");

    let script = "ulimit -f 8; exec \"$0\" report new.csv --out r.html";
    let mut full = std::process::Command::new("sh");
    let output =
        full.args(["-c", script, env!("CARGO_BIN_EXE_harness")]).current_dir(folder.path("")).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8(output.stderr).unwrap().contains("cannot write r.html"));
    assert!(folder.files_in("") == before);
}

#[test]
fn one_file_cannot_be_two_outputs() {
    let folder = Folder::new();
    folder.write("pair.txt", "0 1\n1 0\n");
    for ids in ["s.csv", "./s.csv", "absent/../s.csv", folder.path("s.csv").to_str().unwrap()] {
        folder.refuses(&format!("graph pair.txt --out s.csv --ids '{ids}'"), &["--out and --ids"]);
    }
    assert_eq!(folder.files_in("").len(), 1);
}

/// Sends SIGINT once standard error has shown `sign`, and returns the rest of both streams.
#[cfg(unix)]
fn interrupted(folder: &Folder, arguments: &str, sign: &str) -> (String, String) {
    use std::io::{BufRead, BufReader, Read, read_to_string};
    use std::process::{Command, Stdio};

    let mut child = folder.command(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut messages = BufReader::new(child.stderr.take().unwrap());
    assert!(messages.by_ref().lines().any(|line| line.unwrap().contains(sign)));
    assert!(Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap().success());
    let streams = (read_to_string(child.stdout.take().unwrap()).unwrap(), read_to_string(messages).unwrap());
    assert_eq!(child.wait().unwrap().code(), Some(130));
    streams
}

#[cfg(unix)]
#[test]
fn an_interrupt_keeps_the_results_of_compare_and_speaks_of_no_sweep() {
    let folder = Folder::new();
    // With such labels, `round-robin` would take years.
    let race = "compare --family cycle --n 8 --label-range 2^40 --engine reference --protocol selector,round-robin";
    let (ranking, message) = interrupted(&folder, &format!("{race} --timeout 1h"), "round-robin gets up to");
    assert!(ranking.contains("Fewest rounds: selector."), "{ranking}");
    assert!(message.contains("interrupted; there is no result for round-robin") && !message.contains("sweep"));
    let (_, message) = interrupted(&folder, &format!("run {ENDLESS}"), "past round");
    assert!(message.ends_with("\ninterrupted\n"), "{message}");
}
