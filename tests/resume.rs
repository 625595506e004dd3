//! Whatever happened to a sweep or its files, the same command finishes it and loses nothing.

use crate::common::{Folder, project};
use crate::output::{BACKUP, CSV, JOURNAL, META, SMALL, clean_csv};

#[cfg(unix)]
mod stopped {
    use std::os::unix::process::ExitStatusExt;
    use std::process::Command;

    use super::*;
    use crate::output::ENDLESS;

    /// Runs of some milliseconds each, so that a signal lands among them.
    const SLOW: &str = "protocol = 'round-robin'\nengine = 'reference'\nfamily = 'cycle'\n\
        [[series]]\nseeds = 60\nn = 64\n[[series]]\nseeds = { min = 3, max = 30, precision = 0.02 }\nn = 60\n";

    /// Stops one sweep after another, each a little further on, and then lets one finish.
    fn survives(signal: &str, was_stopped: fn(std::process::ExitStatus) -> bool) {
        let (folder, mut stops) = (Folder::with_config(SLOW), 0);
        for runs in (0..80).step_by(6) {
            let mut sweep = folder.start("sweep study.toml --threads 2");
            let before = folder.runs(JOURNAL).len();
            sweep.wait_until(|| folder.has(JOURNAL) && (runs == 0 || folder.runs(JOURNAL).len() > runs.max(before)));
            let status = sweep.stop(signal);
            assert!(status.success() || was_stopped(status), "{status}");
            stops += usize::from(was_stopped(status));
        }
        assert!(stops > 0);
        folder.run("sweep study.toml");
        assert_eq!(folder.read(CSV), clean_csv(SLOW));
        assert!(!folder.has(BACKUP));

        let mut runs: Vec<_> = folder.runs(JOURNAL).iter().map(|run| run["row"].to_string()).collect();
        runs.sort();
        assert!(runs.windows(2).all(|pair| pair[0] != pair[1]), "a saved run was done again");
    }

    #[test]
    fn by_ctrl_c() {
        survives("INT", |status| status.code() == Some(130));
    }

    #[test]
    fn by_sigterm() {
        survives("TERM", |status| status.code() == Some(130));
    }

    #[test]
    fn by_sigkill() {
        survives("KILL", |status| status.signal() == Some(9));
    }

    #[test]
    fn in_a_long_run_with_the_finished_rows_in_the_csv() {
        let folder = Folder::with_config(&format!("{ENDLESS}[[series]]\n{SMALL}"));
        let mut sweep = folder.start("sweep study.toml --threads 2");
        sweep.wait_until(|| folder.has(CSV) && folder.read(CSV).lines().count() == 9);
        assert_eq!(sweep.stop("INT").code(), Some(130));
        assert_eq!(folder.rows(CSV).len(), 8);
    }

    #[test]
    fn by_a_full_disk() {
        let (clean, mut codes) = (clean_csv(SMALL), Vec::new());
        for blocks in 0..12 {
            let folder = Folder::with_config(SMALL);
            let script = format!("ulimit -f {blocks}; exec \"$0\" sweep study.toml");
            let mut full = Command::new("sh");
            let full = full.args(["-c", &script, env!("CARGO_BIN_EXE_harness")]).current_dir(folder.path(""));
            let output = full.output().unwrap();
            let log = String::from_utf8(output.stderr).unwrap();
            assert!(output.status.success() || log.contains("cannot write results/study.csv"), "{log}");
            codes.push(output.status.code());

            let saved = folder.runs(JOURNAL).len();
            assert_eq!(folder.sweep_again(0).0, 8 - saved);
            assert_eq!(folder.read(CSV), clean, "with {blocks} blocks");
            assert_eq!(std::fs::read_dir(folder.path("results")).unwrap().count(), 3);
        }
        codes.dedup();
        assert_eq!(codes, [Some(2), Some(1), Some(0)], "before any run, among the runs, and never");
    }

    #[test]
    fn a_second_sweep_is_refused_and_a_killed_one_leaves_no_lock() {
        let folder = Folder::with_config(SMALL);
        folder.write("long.toml", ENDLESS);
        let mut first = folder.start("sweep long.toml --out results/study.csv");
        first.wait_until(|| folder.has(CSV));
        std::os::unix::fs::symlink(CSV, folder.path("link.csv")).unwrap();
        for flags in ["", "--fresh", "--out link.csv"] {
            folder.refuses(&format!("sweep study.toml {flags}"), &["another sweep is running"]);
        }
        assert_eq!(first.stop("KILL").signal(), Some(9));

        folder.run("sweep study.toml --out link.csv");
        assert_eq!(folder.read(CSV), clean_csv(SMALL));
        assert!(folder.path("link.csv").is_symlink() && !folder.has(BACKUP));
    }
}

#[test]
fn sweeps_that_start_together_do_each_run_once() {
    let folder = Folder::with_config(SMALL);
    let codes = std::thread::scope(|scope| {
        let sweeps = [(); 6].map(|()| scope.spawn(|| folder.command("sweep study.toml").output().unwrap()));
        sweeps.map(|sweep| sweep.join().unwrap().status.code())
    });
    assert!(codes.contains(&Some(0)) && codes.iter().all(|code| matches!(code, Some(0 | 2))), "{codes:?}");
    assert_eq!((folder.read(CSV), folder.runs(JOURNAL).len()), (clean_csv(SMALL), 8));
}

#[test]
fn more_seeds_sizes_and_series_reuse_what_is_there() {
    let (folder, mut config) = (Folder::swept(SMALL), SMALL.to_owned());
    let series = "m = '4*n'\n[[series]]\nfamily = 'star'\n[[series]]\n";
    for (old, new, added) in [("seeds = 2", "seeds = 3", 4), ("[16,", "[16, 20,", 6), ("m = '4*n'\n", series, 18)] {
        config = config.replace(old, new);
        folder.write("study.toml", &config);
        assert_eq!(folder.sweep_again(0).0, added, "{config}");
        assert_eq!(folder.read(CSV), clean_csv(&config));
    }
    assert!(!folder.has(BACKUP));
}

#[test]
fn the_same_study_in_other_words_reruns_nothing() {
    let config = format!("{SMALL}flush_cost = '2*n'\n");
    let folder = Folder::swept(&config);
    let clean = folder.read(CSV);
    for same in [
        config.lines().rev().collect::<Vec<_>>().join("\n"),
        config.replace("4*n", "n*4").replace("2*n", "(n * 2)"),
        config.replace("4*n", "2n + 2n"),
        config.replace("[16, 24]", "{ from = '2^4', to = 30, step = 8 }"),
        config.replace("seeds = 2", "seeds = [2, 1]"),
        format!("# Defaults, spelled out.\n[[series]]\n{config}flush = 'charged'\nlabels = 'random'\ntimeout = '1h'"),
        format!("\u{feff}{}", config.to_uppercase().replace('\n', "\r\n")),
    ] {
        folder.write("study.toml", &same);
        assert_eq!(folder.sweep_again(0).0, 0, "{same}");
        assert_eq!(folder.read(CSV), clean, "{same}");
    }
    assert!(!folder.has(BACKUP));
}

#[test]
fn rows_no_longer_asked_for_are_backed_up_and_can_come_back() {
    let folder = Folder::swept(SMALL);
    let (whole, smaller) = (folder.read(CSV), SMALL.replace("[16, 24]", "16"));
    folder.write("study.toml", &smaller);
    let (runs, log) = folder.sweep_again(0);
    assert!(runs == 0 && log.contains("4 lines") && log.contains(BACKUP), "{log}");
    assert_eq!((folder.read(CSV), folder.read(BACKUP)), (clean_csv(&smaller), whole.clone()));

    folder.write("study.toml", SMALL);
    assert_eq!(folder.sweep_again(0).0, 0);
    assert_eq!(folder.read(CSV), whole);
}

#[test]
fn rows_of_a_build_with_other_results_are_backed_up_and_done_again() {
    let folder = Folder::swept(SMALL);
    let clean = folder.read(CSV);
    let old = clean.replace(",ok,", ",ok,1");
    folder.write(CSV, &old);
    folder.edit_runs(JOURNAL, |run| run["point"] = format!("0{}", run["point"].as_str().unwrap()).into());
    let (runs, log) = folder.sweep_again(0);
    assert!(runs == 8 && log.contains("8 lines") && log.contains(BACKUP), "{log}");
    assert_eq!((folder.read(CSV), folder.read(BACKUP)), (clean, old));
}

#[test]
fn a_damaged_run_in_the_journal_is_done_again() {
    let folder = Folder::swept(SMALL);
    let clean = folder.read(CSV);
    folder.write(JOURNAL, folder.read(JOURNAL).replacen("\"gossip_rounds\":", "\"gossip_rounds\":9", 1));
    assert_eq!(folder.sweep_again(0).0, 1);
    assert_eq!(folder.read(CSV), clean);
}

#[test]
fn a_lost_file_is_made_again() {
    let folder = Folder::swept(SMALL);
    let clean = folder.read(CSV);
    for (name, runs) in [(CSV, 0), (META, 0), (JOURNAL, 8)] {
        std::fs::remove_file(folder.path(name)).unwrap();
        assert_eq!(folder.sweep_again(0).0, runs);
        assert!(folder.has(name) && folder.read(CSV) == clean);
    }
}

#[test]
fn a_changed_graph_file_is_a_different_run() {
    let folder = Folder::new();
    folder.write("study.toml", "protocol = 'round-robin'\ngraph = 'nets/*.txt'\n");
    folder.write("nets/a.txt", "0 1\n1 2\n2 3\n3 0\n");
    folder.write("nets/b.txt", "0 1\n1 0\n");
    assert_eq!(folder.sweep_again(0).0, 2);
    let forwards = folder.read(CSV);

    folder.write("nets/a.txt", "# The same arcs.\n3 0\n0 1\n1 2\n2 3\n");
    assert_eq!(folder.sweep_again(0).0, 0);
    folder.write("nets/a.txt", "1 0\n2 1\n3 2\n0 3\n");
    assert_eq!(folder.sweep_again(0).0, 1);
    assert_eq!(folder.read(BACKUP), forwards);
    assert_eq!(folder.rows(CSV)[0]["gossip_rounds"], "10");
}

#[test]
fn a_csv_that_went_through_a_spreadsheet_is_backed_up_and_never_believed() {
    let clean = clean_csv(SMALL);
    let rounds = format!(",ok,{},", clean.lines().nth(1).unwrap().split(',').nth(10).unwrap());
    let saved = format!("\u{feff}{}", clean.replace(',', ";").replace('.', ",").replace('\n', "\r\n"));
    for bytes in [
        saved.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        saved.into_bytes(),
        format!("My results\n\n{}", clean.to_uppercase()).into_bytes(),
        clean.replacen(&rounds, ",ok,1E+01,", 1).into_bytes(),
    ] {
        let folder = Folder::swept(SMALL);
        folder.write(CSV, &bytes);
        let (runs, log) = folder.sweep_again(0);
        assert!(runs == 0 && log.contains(BACKUP), "{log}");
        assert_eq!((folder.read(CSV), std::fs::read(folder.path(BACKUP)).unwrap()), (clean.clone(), bytes));
    }
}

#[test]
fn windows_line_ends_in_the_files_beside_the_csv_rerun_nothing() {
    let folder = Folder::swept(SMALL);
    for name in [JOURNAL, META] {
        folder.write(name, folder.read(name).replace('\n', "\r\n"));
    }
    assert_eq!(folder.sweep_again(0).0, 0);
}

#[test]
fn a_foreign_file_is_never_overwritten() {
    for (name, text) in [(CSV, "name,age\nAda,36\n"), (CSV, "series"), (JOURNAL, "{}\n"), (META, "{\"mine\": 1}\n")] {
        let folder = Folder::with_config(SMALL);
        folder.write(name, text);
        for command in ["sweep study.toml", "sweep study.toml --fresh", "sweep study.toml --dry-run"] {
            folder.refuses(command, &[name, "left alone"]);
        }
        folder.refuses("slurm study.toml --shards 2", &[name, "left alone"]);
        assert_eq!(folder.read(name), text);
        // Under Windows the journal is read only once its lock file is there.
        assert_eq!(
            std::fs::read_dir(folder.path("results")).unwrap().count(),
            1 + usize::from(cfg!(windows) && name == JOURNAL)
        );
    }

    let folder = Folder::swept(SMALL);
    folder.write(CSV, "my notes\n");
    folder.refuses("sweep study.toml", &[CSV, "left alone"]);
    folder.refuses("sweep study.toml --out study.toml", &["study.toml", "left alone"]);
    assert_eq!([folder.read(CSV), folder.read("study.toml")], ["my notes\n", SMALL]);
}

#[test]
fn fresh_starts_again_and_keeps_every_backup() {
    let folder = Folder::swept(SMALL);
    let clean = folder.read(CSV);
    for number in 1..=2 {
        let old = [CSV, JOURNAL, META].map(|name| folder.read(name));
        let (_, log) = folder.expect(0, "sweep study.toml --fresh");
        assert!(log.contains("0 runs done, 8 to run") && log.contains(&format!("{CSV}.{number}.bak")), "{log}");
        assert_eq!([CSV, JOURNAL, META].map(|name| folder.read(&format!("{name}.{number}.bak"))), old);
        assert_eq!((folder.read(CSV), folder.runs(JOURNAL).len()), (clean.clone(), 8));
    }
}

/// The files of `tests/data/format-1`, which are never to be written again.
fn stored_study() -> Folder {
    let folder = Folder::new();
    for name in ["study.toml", "ring.txt", "study.csv", "study.csv.runs.jsonl", "study.csv.meta.json"] {
        let place = if name.contains(".csv") { format!("results/{name}") } else { name.to_owned() };
        folder.write(&place, std::fs::read(project("tests/data/format-1").join(name)).unwrap());
    }
    folder
}

#[test]
fn a_study_stored_in_format_1_merges_and_resumes() {
    let folder = stored_study();
    let (stored, version) = (folder.read(CSV), folder.meta()["results_version"].clone());
    folder.run("merge results/study.csv --out merged.csv");
    assert_eq!(folder.read("merged.csv"), stored);

    let (runs, log) = folder.sweep_again(0);
    if folder.meta()["results_version"] == version {
        assert_eq!((runs, folder.read(CSV), folder.has(BACKUP)), (0, stored, false), "{log}");
    } else {
        assert_eq!((runs > 0, folder.read(BACKUP)), (true, stored), "{log}");
    }
}

#[test]
fn a_newer_format_is_refused_and_left_alone() {
    let folder = stored_study();
    let newer = folder.read(JOURNAL).replace("\"format_version\":1", "\"format_version\":2");
    folder.write(JOURNAL, &newer);
    folder.refuses("sweep study.toml", &[JOURNAL, "newer harness"]);
    assert_eq!(folder.read(JOURNAL), newer);
}

#[test]
fn a_series_that_adds_columns_leaves_the_old_rows_as_known() {
    let first = "protocol = 'cgr'\nfamily = 'cycle'\nn = 16\n[[series]]\n";
    let hardest = "family = 'hardest'\nm = 40";
    let channel = "family = 'mmac'\nprotocol = 'strong'\nk = 4\nr = 2";
    for added in ["protocol = 'tdma'", "energy = true", "task = 'gather'", hardest, channel] {
        let folder = Folder::swept(first);
        folder.write("study.toml", format!("{first}[[series]]\n{added}"));
        let (_, log) = folder.expect(0, "sweep study.toml");
        assert!(log.contains("1 run done, 1 to run") && !log.contains(".bak"), "{added}: {log}");
    }
}
