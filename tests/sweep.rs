//! What one sweep writes, and the limits that it keeps.

use std::time::Instant;

use crate::common::{Folder, Record};
use crate::output::{BACKUP, CSV, ENDLESS, JOURNAL, SMALL, clean_csv};

const ADAPTIVE: &str = "seeds = { min = 3, max = 60, precision = 0.05 }\n\
    protocol = 'round-robin'\nfamily = ['random', 'star', 'cycle']\nn = 24\nm = '3*n'\n";

fn column(rows: &[Record], name: &str) -> Vec<String> {
    rows.iter().map(|row| row[name].clone()).collect()
}

#[test]
fn threads_and_kernel_change_no_byte() {
    let config = "seeds = 3\nprotocol = ['sparse', 'regular', 'randomized']\n\
        family = ['random', 'jammed-path', 'necklace']\nn = [40, 130]\nm = '4*n'\ndelta = 4\n";
    let (folder, clean) = (Folder::with_config(config), clean_csv(config));
    assert_eq!(clean.lines().count(), 1 + 54);
    for (name, flags) in [("a.csv", "--threads 2 --kernel portable"), ("b.csv", "--threads 7")] {
        folder.run(&format!("sweep study.toml --out {name} {flags}"));
        assert_eq!(folder.read(name), clean, "{flags}");
    }
}

#[test]
fn ends_with_medians_the_place_of_the_csv_and_how_to_plot_it() {
    let folder =
        Folder::with_config("seeds = 3\nprotocol = 'round-robin'\nfamily = 'cycle'\nn = 10\nlabels = 'reversed'");
    let summary = folder.run("sweep study.toml --out study.csv");
    let cells: Vec<_> = summary.lines().nth(2).unwrap().split_whitespace().collect();
    assert_eq!(cells[cells.len() - 4..], ["3/3", "82", "100", "0.820"], "{summary}");
    assert!(summary.contains("3 rows in study.csv"), "{summary}");
    assert!(summary.contains("harness report study.csv") && !summary.contains("audit"), "{summary}");
}

#[test]
fn the_summary_and_the_report_have_the_time_of_each_task() {
    let folder = Folder::with_config(
        "protocol = 'round-robin'\nfamily = 'cycle'\nn = 10\nlabels = 'given'\nseeds = 1\ntask = ['gossip', 'broadcast']",
    );
    let summary = folder.run("sweep study.toml --out study.csv");
    let broadcast: Vec<_> = summary.lines().nth(3).unwrap().split_whitespace().collect();
    assert!(broadcast.windows(2).any(|cells| cells == ["1/1", "9"]), "{summary}");
    let findings = folder.run("report study.csv");
    assert!(
        findings.contains("To broadcast on cycle (n = 10, given labels, source 0), round-robin takes 9 rounds."),
        "{findings}"
    );
}

#[test]
fn ends_by_saying_that_the_audits_passed_also_when_it_resumes() {
    let folder = Folder::with_config("seeds = 3\nprotocol = 'sparse'\nfamily = 'cycle'\nn = 16\naudit = [true, false]");
    for _ in 0..2 {
        let summary = folder.run("sweep study.toml");
        assert!(summary.ends_with("The audits passed, in 3 runs.\n"), "{summary}");
    }
}

#[test]
fn the_files_beside_the_csv_say_how_it_was_made() {
    let folder = Folder::with_config(SMALL);
    folder.run("sweep study.toml --kernel portable");
    let (meta, version) = (folder.meta(), folder.run("--version"));
    assert_eq!(
        (&meta["format_version"], &meta["kernel"], &meta["config"]),
        (&1.into(), &"portable".into(), &SMALL.into())
    );
    let [number, commit, cpu] = ["harness_version", "commit", "cpu"].map(|name| meta[name].as_str().unwrap());
    assert_eq!(version, format!("harness {number} ({commit})\n"));
    assert_eq!(meta["points"][1]["point"], "sparse on random n=24 m=96");

    let runs = folder.runs(JOURNAL);
    assert_eq!(runs.len(), 8);
    for run in runs {
        assert!(run["seconds"].is_f64() && run["memory_bytes"].as_u64() > Some(0), "{run}");
        assert!(!cpu.is_empty() && run["made_by"].as_str().unwrap().contains(cpu), "{run}");
    }
}

#[test]
fn any_row_can_be_run_again_from_its_columns() {
    const VARIED: [&str; 6] = ["against", "duplex", "flush_cost", "label_range", "labels", "threshold_scale"];
    let folder = Folder::with_config(
        "seeds = [7]\nn = 61\nm = '4*n'\ndelta = 'n^(1/3)'\nprotocol = 'sparse'\n\
        [[series]]\nfamily = ['cycle', 'star', 'complete', 'grid', 'random', 'power-law', 'geometric', \
            'random-regular', 'circulant', 'necklace', 'stretched-necklace', 'jammed-necklace', 'jammed-path', 'hub-path']\n\
        [[series]]\nfamily = 'geometric'\nm = 245\n\
        [[series]]\nfamily = 'jammed-path'\nagainst = 'simple-sparse'\nflush = ['radio', 'none']\nthreshold_scale = 0.5\n\
        [[series]]\nfamily = 'necklace'\nlabels = 'reversed'\nduplex = 'half'\nflush_cost = '2*n'\nlabel_range = 'n^2'\n\
        [[series]]\ngraph = 'a;b=c%3B.txt'\nundirected = true\ncomponent = 'largest'\n\
        [[series]]\nfamily = 'mmac'\nprotocol = ['triplesel', 'strong']\nk = 8\nr = 'k/4'\n",
    );
    folder.write("a;b=c%3B.txt", "1 2\n2 3\n3 4\n8 9\n");
    folder.run("sweep study.toml");
    let rows = folder.rows(CSV);
    assert_eq!(rows.len(), 21);
    for row in rows {
        let flags = ["protocol", "family", "flush", "seed", "params", "n", "m", "delta", "k"];
        let flags = flags.map(|name| format!("--{name} {}", shlex::try_quote(&row[name]).unwrap())).join(" ");
        let again = folder.json(&format!("run {flags}"));
        // The columns of varied keys belong to the study. As flags they change nothing.
        let (own, varied): (Vec<_>, Vec<_>) = row.iter().partition(|(name, _)| !VARIED.contains(&name.as_str()));
        let more = varied.iter().map(|(name, cell)| format!(" --{name} '{cell}'")).collect::<String>();
        assert_eq!(folder.json(&format!("run {flags}{more}"))["gossip_steps"], again["gossip_steps"], "{flags}{more}");
        for (name, cell) in own.into_iter().filter(|(name, _)| *name != "series") {
            let value = &again[name];
            let text = value.as_str().map_or_else(|| value.to_string().replace("null", ""), str::to_owned);
            assert_eq!(&text, cell, "{name} of {flags}");
        }
    }
}

#[test]
fn a_name_stays_text_in_a_spreadsheet() {
    let folder = Folder::swept(&format!("name = \"=1+1, \\\"x\\\"\\ny\"\n{SMALL}"));
    assert_eq!(folder.rows(CSV)[0]["series"], "'=1+1, \"x\"\ny");
    assert_eq!(folder.sweep_again(0).0, 0);
    assert!(!folder.has(BACKUP));
}

#[test]
fn a_dry_run_lists_what_is_done_and_writes_nothing() {
    let folder = Folder::with_config(SMALL);
    assert!(folder.run("sweep study.toml --dry-run").contains("4 points: 0 runs done, 8 to run"));
    assert!(!folder.has("results"));

    folder.run("sweep study.toml");
    folder.write("study.toml", SMALL.replace("seeds = 2", "seeds = 5"));
    let before = [CSV, JOURNAL].map(|name| folder.read(name));
    let plan = folder.run("sweep study.toml --dry-run --threads 3");
    let point = plan.lines().find(|line| line.contains("round-robin on random n=24 m=96")).unwrap();
    assert!(point.contains("2/5") && point.ends_with("iB"), "{plan}");
    assert!(plan.contains("8 runs done, 12 to run") && plan.contains(" s on 3 threads, and a peak of "), "{plan}");
    assert!(folder.run("sweep study.toml --dry-run --fresh").contains("0 runs done, 20 to run"));
    assert_eq!([CSV, JOURNAL].map(|name| folder.read(name)), before);
}

#[test]
fn a_timeout_ends_a_long_run_and_the_rest_go_on() {
    let folder = Folder::with_config(&format!("{ENDLESS}timeout = '50ms'\n[[series]]\n{SMALL}"));
    let (_, log) = folder.expect(1, "sweep study.toml --threads 1");
    assert!(log.contains("n=8192 m=8192 labels=reversed seed=1: timeout"), "{log}");
    let rows = folder.rows(CSV);
    assert_eq!(column(&rows, "status"), [vec!["timeout"], vec!["ok"; 8]].concat());
    assert_eq!((&*rows[0]["gossip_rounds"], &*rows[0]["ratio"]), ("", ""));
}

#[test]
fn a_run_that_timed_out_is_retried_only_with_more_time() {
    let with = |timeout: &str| format!("timeout = '{timeout}'\n{}", SMALL.replace("[16, 24]", "[100, 200]"));
    let folder = Folder::with_config(&with("2ns"));
    assert_eq!(folder.sweep_again(1).0, 8);
    assert_eq!(column(&folder.rows(CSV), "status"), ["timeout"; 8]);
    for (timeout, code, runs) in [("2ns", 1, 0), ("1ns", 1, 0), ("3ns", 1, 8), ("1h", 0, 8), ("1ns", 0, 0)] {
        folder.write("study.toml", with(timeout));
        assert_eq!(folder.sweep_again(code).0, runs, "with {timeout}");
    }
    assert_eq!(folder.read(CSV), clean_csv(&with("1h")));
    assert!(!folder.has(BACKUP));
}

#[test]
fn of_two_series_that_share_a_run_the_more_patient_one_counts() {
    let folder = Folder::swept(&format!("{SMALL}[[series]]\nname = 'a'\ntimeout = '1ns'\n[[series]]\nname = 'b'\n"));
    assert_eq!((folder.rows(CSV).len(), folder.runs(JOURNAL).len()), (16, 8));
}

#[test]
fn adaptive_seeds_stop_once_the_interval_is_narrow() {
    let rows = Folder::swept(ADAPTIVE).rows(CSV);
    let points: Vec<_> = rows.chunk_by(|a, b| a["family"] == b["family"]).collect();
    // In standard errors, the interval's half-width is between 1.96 and, from 10 seeds on, 2.27.
    let relative_error = |rows: &[Record]| {
        let times: Vec<f64> = rows.iter().map(|row| row["gossip_rounds"].parse().unwrap()).collect();
        let (count, mean) = (times.len() as f64, times.iter().sum::<f64>() / times.len() as f64);
        (times.iter().map(|time| (time - mean).powi(2)).sum::<f64>() / (count - 1.0) / count).sqrt() / mean
    };
    let stopped: Vec<_> = points.iter().filter(|point| (11..60).contains(&point.len())).collect();
    assert!(!stopped.is_empty());
    for point in stopped {
        assert_eq!(column(point, "seed"), (1..=point.len()).map(|seed| seed.to_string()).collect::<Vec<_>>());
        assert!(1.96 * relative_error(point) <= 0.05);
        assert!((10..point.len()).all(|count| 2.27 * relative_error(&point[..count]) > 0.05));
    }
}

#[test]
fn adaptive_seeds_do_not_depend_on_threads_or_on_earlier_sweeps() {
    let (folder, clean) = (Folder::with_config(ADAPTIVE), clean_csv(ADAPTIVE));
    folder.run("sweep study.toml --threads 8");
    assert_eq!(folder.read(CSV), clean);
    assert_eq!(folder.sweep_again(0).0, 0);

    folder.write("study.toml", ADAPTIVE.replace("0.05", "0.001"));
    folder.run("sweep study.toml --threads 3");
    assert_eq!(folder.rows(CSV).iter().filter(|row| row["family"] == "random").count(), 60);
    assert!(!folder.has(BACKUP));
    folder.write("study.toml", ADAPTIVE);
    assert_eq!(folder.sweep_again(0).0, 0);
    assert_eq!(folder.read(CSV), clean);
}

#[test]
fn adaptive_seeds_go_on_after_a_timeout_is_lifted() {
    let folder = Folder::with_config(&format!("timeout = '1ns'\n{ADAPTIVE}"));
    folder.expect(1, "sweep study.toml");
    assert_eq!(folder.rows(CSV).len(), 9);
    folder.write("study.toml", ADAPTIVE);
    folder.run("sweep study.toml --threads 4");
    assert_eq!(folder.read(CSV), clean_csv(ADAPTIVE));
}

/// Each run needs over half of 6 MiB.
const LARGE: &str = "seeds = 4\nprotocol = 'sparse'\nfamily = 'random'\nn = 8192\nm = '4*n'\n";

#[test]
fn runs_wait_their_turn_for_memory() {
    let (folder, started) = (Folder::with_config(LARGE), Instant::now());
    folder.run("sweep study.toml --threads 4 --memory 6MiB");
    // Only runs that overlap can together take longer than their sweep, however slow the machine.
    let together: f64 = folder.runs(JOURNAL).iter().map(|run| run["seconds"].as_f64().unwrap()).sum();
    assert!(together <= started.elapsed().as_secs_f64());
    assert!(folder.runs(JOURNAL).iter().all(|run| run["memory_bytes"].as_u64().unwrap() <= 6 << 20));
    assert_eq!(folder.read(CSV), clean_csv(LARGE));
}

#[test]
fn a_run_that_can_never_fit_is_refused_unless_it_is_done() {
    let folder = Folder::with_config(LARGE);
    folder.refuses("sweep study.toml --memory 1MiB", &["n=8192", "it needs", "MiB of memory", "--memory"]);
    let (plan, refusal) = folder.expect(2, "sweep study.toml --memory 1MiB --dry-run");
    assert!(plan.contains("4 to run") && refusal.contains("it needs"), "{plan}{refusal}");
    assert!(!folder.has("results"));

    folder.run("sweep study.toml");
    folder.run("sweep study.toml --memory 1MiB");
}

#[test]
fn a_slurm_job_sets_the_default_threads_and_memory() {
    for cpus in ["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"] {
        let folder = Folder::with_config(SMALL);
        let mut command = folder.command("sweep study.toml");
        command.env_remove("SLURM_CPUS_PER_TASK").envs([(cpus, "1"), ("SLURM_MEM_PER_NODE", "100")]);
        assert!(command.output().unwrap().status.success());
        assert_eq!((&folder.meta()["threads"], &folder.meta()["memory_limit"]), (&1.into(), &(72 << 20).into()));
    }
}

#[test]
fn adaptive_seeds_say_their_true_coverage_and_a_missed_precision() {
    let config = |seeds| format!("protocol = 'round-robin'\nfamily = 'random'\nn = 32\nm = 64\nseeds = {seeds}\n");
    let folder = Folder::with_config(&config("{ min = 2, max = 4, precision = 0.001 }"));
    for command in ["sweep study.toml --out r.csv", "sweep study.toml --out r.csv", "merge r.csv --out all.csv"] {
        let (_, notes) = folder.expect(0, command);
        assert!(notes.contains("after max = 4 seeds, where ±0.1% was asked"), "{notes}");
        assert!(notes.contains("warning: adaptive seeds") && notes.contains("only 67%"), "{notes}");
    }
    folder.write("study.toml", config("{ min = 5, max = 200, precision = 0.3 }"));
    let (_, notes) = folder.expect(0, "sweep study.toml --out r.csv");
    assert!(notes.contains("only 91%") && !notes.contains("warning"), "{notes}");
}
