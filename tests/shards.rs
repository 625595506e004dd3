//! Shards, their merge, and the scripts for Slurm. `tests/slurm.sh` runs those on a real one.

use crate::common::{Folder, project};
use crate::output::{BACKUP, CSV, JOURNAL, SMALL, clean_csv};

/// Plain and adaptive seeds, runs that two series share, and the further columns of a channel.
const MIXED: &str = "seeds = 3\nprotocol = 'round-robin'\nfamily = 'random'\nn = [16, 40]\nm = '3*n'\n\
    [[series]]\nname = 'plain'\nprotocol = ['sparse', 'round-robin']\n\
    [[series]]\nname = 'again'\nseeds = [2, 9]\n\
    [[series]]\nname = 'adaptive'\nseeds = { min = 3, max = 40, precision = 0.08 }\n\
    [[series]]\nfamily = 'mmac'\nprotocol = 'triplesel'\nk = 4\nr = 2\n";

fn shard(index: usize, count: usize) -> String {
    format!("results/study.shard-{index}-of-{count}.csv")
}

fn merge(shards: impl IntoIterator<Item = usize>, count: usize) -> String {
    format!("merge {} --out {CSV}", shards.into_iter().map(|index| shard(index, count)).collect::<Vec<_>>().join(" "))
}

/// Sweeps each shard in a folder of its own, as on another machine, and gathers the files.
fn gathered(config: &str, count: usize) -> Folder {
    let home = Folder::with_config(config);
    for index in 0..count {
        let away = Folder::with_config(config);
        away.run(&format!("sweep study.toml --shard {index}/{count} --threads {}", 1 + index % 3));
        for name in ["", ".runs.jsonl", ".meta.json"].map(|suffix| shard(index, count) + suffix) {
            home.write(&name, away.read(&name));
        }
    }
    home
}

#[test]
fn merged_shards_are_the_file_of_one_machine() {
    let clean = clean_csv(MIXED);
    for count in [1, 2, 5, 30] {
        let folder = gathered(MIXED, count);
        folder.run(&merge((0..count).rev(), count));
        assert_eq!(folder.read(CSV), clean, "from {count} shards");
        assert_eq!(folder.sweep_again(0).0, 0);
        assert!(!folder.has(BACKUP));
    }
}

#[test]
fn shards_split_by_cost_and_share_no_run() {
    let config =
        "protocol = 'sparse'\nfamily = 'random'\nm = '4*n'\n[[series]]\nn = 16\nseeds = 6\n[[series]]\nn = 512\n";
    let folder = gathered(config, 2);
    let sizes = |index| folder.rows(&shard(index, 2)).iter().map(|row| row["n"].clone()).collect::<Vec<_>>();
    assert_eq!([sizes(0), sizes(1)], [vec!["512"], vec!["16"; 6]]);
}

#[test]
fn shards_of_a_grown_study_reuse_the_runs_of_their_neighbours() {
    let (folder, grown) = (gathered(SMALL, 2), SMALL.replace("seeds = 2", "seeds = 3"));
    folder.write("study.toml", &grown);
    let mut missing = 0;
    for index in 0..3 {
        let plan = folder.run(&format!("sweep study.toml --shard {index}/3 --dry-run"));
        let (_, log) = folder.expect(0, &format!("sweep study.toml --shard {index}/3"));
        let to_run = |text: &str| text.split(" to run").next()?.rsplit(' ').next()?.parse::<usize>().ok();
        assert_eq!(to_run(&plan), to_run(&log));
        missing += to_run(&log).unwrap();
    }
    assert_eq!(missing, 4);
    folder.run(&merge(0..3, 3));
    assert_eq!(folder.read(CSV), clean_csv(&grown));
}

/// The first release's shards 0/3 and 2/3 of a study.
fn stored_shards() -> Folder {
    let folder = Folder::new();
    for file in std::fs::read_dir(project("tests/data/format-1-shard")).unwrap().map(Result::unwrap) {
        folder.write(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap());
    }
    folder
}

#[test]
fn shards_of_the_first_release_merge_with_those_of_this_one() {
    for old in [&[0][..], &[2], &[0, 2]] {
        let folder = stored_shards();
        let part = |index| format!("{}-{index}.csv", if old.contains(&index) { "part" } else { "new" });
        for index in (0..3).filter(|index| !old.contains(index)) {
            folder.run(&format!("sweep study.toml --shard {index}/3 --out {}", part(index)));
        }
        folder.run(&format!("merge {} --out merged.csv", [0, 1, 2].map(part).join(" ")));
        folder.run("sweep study.toml --out whole.csv");
        assert_eq!(folder.read("merged.csv"), folder.read("whole.csv"));
    }
}

#[test]
fn a_shard_of_the_first_release_resumes_with_its_rows_and_nothing_run() {
    let folder = stored_shards();
    for index in [0, 2] {
        let (csv, journal) = (format!("part-{index}.csv"), format!("part-{index}.csv.runs.jsonl"));
        let (rows, runs) = (folder.rows(&csv), folder.runs(&journal).len());
        folder.run(&format!("sweep study.toml --shard {index}/3 --out {csv}"));
        assert!(folder.runs(&journal)[runs..].iter().all(|run| run.get("same_as_seed").is_some()));
        let resumed = folder.rows(&csv);
        for row in rows {
            assert!(resumed.iter().any(|new| row.iter().all(|(name, cell)| new[name] == *cell)), "{row:?}");
        }
        assert!(!folder.has(&format!("{csv}.1.bak")));
    }
}

#[test]
fn the_division_of_later_families_is_fixed_too() {
    let folder = Folder::with_config(
        "protocol = ['sparse', 'grx']\nn = [5000, 20000]\nm = '4*n'\ndelta = 3\n\
         family = ['deep-path', 'hardest', 'gnp', 'tree', 'path', 'jammed-layers', 'deep-necklace']\n",
    );
    let plan = folder.run("sweep study.toml --shard 0/3 --dry-run");
    let point = |line: &str| line.split_whitespace().skip(1).take(4).collect::<Vec<_>>().join(" ");
    let expected = [
        "sparse on hardest n=5000",
        "sparse on hardest n=20000",
        "sparse on tree n=5000",
        "sparse on deep-necklace n=20000",
        "grx on gnp n=20000",
        "grx on tree n=20000",
        "grx on path n=5000",
        "grx on jammed-layers n=4998",
    ];
    assert_eq!(plan.lines().skip(1).take_while(|line| !line.is_empty()).map(point).collect::<Vec<_>>(), expected);
}

#[test]
fn a_run_that_stands_for_all_seeds_is_simulated_in_one_shard() {
    let folder = Folder::with_config("seeds = 4\nprotocol = ['sparse', 'cgr', 'grx', 'selector']\ngraph = 'g.txt'\n");
    folder.write("g.txt", "0 1\n1 2\n2 0\n");
    let mut rows = 0;
    for index in 0..4 {
        folder.run(&format!("sweep study.toml --shard {index}/4"));
        let runs = folder.runs(&(shard(index, 4) + ".runs.jsonl"));
        assert_eq!(runs.iter().filter(|run| run.get("same_as_seed").is_none()).count(), 1);
        rows += folder.rows(&shard(index, 4)).len();
    }
    assert_eq!(rows, 16);
}

#[test]
fn merge_says_that_the_audits_passed() {
    let summary = gathered(&format!("audit = true\n{SMALL}"), 2).run(&merge(0..2, 2));
    assert!(summary.contains("The audits passed, in 8 runs."), "{summary}");
}

#[test]
fn merge_names_the_missing_runs_and_writes_nothing() {
    let folder = gathered(SMALL, 3);
    let (_, message) = folder.expect(1, &merge([0, 2], 3));
    let lost = folder.rows(&shard(1, 3));
    assert!(message.contains(&format!("{} runs missing", lost.len())), "{message}");
    for row in lost {
        let name = format!("{} on random n={} m={} seed={}", row["protocol"], row["n"], row["m"], row["seed"]);
        assert!(message.contains(&name), "{name} is not in {message}");
    }
    assert!(!folder.has(CSV) && !folder.has(JOURNAL));
}

#[test]
fn merge_takes_a_shard_twice_and_one_whose_csv_was_cut_or_saved_again() {
    let folder = gathered(SMALL, 2);
    let (first, second) = (folder.read(&shard(0, 2)), folder.read(&shard(1, 2)));
    folder.write(&shard(0, 2), &first[..first.len() - 30]);
    folder.write(&shard(1, 2), format!("\u{feff}{}", second.replace(',', ";").replace('.', ",").replace('\n', "\r\n")));
    folder.run(&merge([0, 1, 1], 2));
    assert_eq!(folder.read(CSV), clean_csv(SMALL));
}

#[test]
fn merge_refuses_rows_that_conflict() {
    let folder = gathered(SMALL, 2);
    let honest = folder.read(&shard(1, 2));
    folder.write(&shard(1, 2), honest.replacen(",ok,", ",ok,1", 1));
    folder.refuses(&merge(0..2, 2), &[&shard(1, 2), "conflicts", "seed="]);
    folder.write(&shard(1, 2), honest);

    folder.run("sweep study.toml --out other.csv");
    folder.edit_runs("other.csv.runs.jsonl", |run| run["row"]["gossip_rounds"] = 1.into());
    folder.refuses(&format!("{} other.csv", merge(0..2, 2)), &["other.csv conflicts with another shard"]);
    assert!(!folder.has(CSV));
}

#[test]
fn merge_refuses_shards_of_different_studies_and_a_csv_alone() {
    let folder = gathered(SMALL, 2);
    folder.write("alone.csv", folder.read(&shard(0, 2)));
    folder.refuses("merge alone.csv --out all.csv", &["alone.csv.meta.json", "two files beside it"]);
    folder.refuses(&format!("merge alone.csv {} --out all.csv", shard(1, 2)), &["alone.csv", "does not record"]);
    folder.refuses("merge absent.csv --out all.csv", &["cannot read absent.csv"]);
    folder.refuses(&merge(0..2, 2).replace(CSV, "study.toml"), &["study.toml", "left alone"]);

    folder.write("study.toml", SMALL.replace("4*n", "5*n"));
    folder.run("sweep study.toml --shard 1/2");
    folder.refuses(&merge(0..2, 2), &["different configs"]);
}

#[test]
fn merge_takes_a_retried_run_in_place_of_its_timeout() {
    let folder = Folder::with_config(&format!("timeout = '1ns'\n{SMALL}"));
    folder.expect(1, "sweep study.toml --out hasty.csv");
    folder.expect(1, &format!("merge hasty.csv --out {CSV}"));
    folder.write("study.toml", SMALL);
    folder.run("sweep study.toml --out patient.csv");
    folder.run(&format!("merge patient.csv hasty.csv --out {CSV}"));
    assert_eq!((folder.read(CSV), folder.has(BACKUP)), (clean_csv(SMALL), false));
}

#[cfg(unix)]
mod slurm {
    use std::process::Command;

    use super::*;

    const SCRIPTS: &str = "results/study.csv.slurm";

    fn script(folder: &Folder, name: &str) -> String {
        folder.read(&format!("{SCRIPTS}/{name}"))
    }

    /// Runs a script as Slurm would for the array index `task`.
    fn run_job(folder: &Folder, script: &str, task: usize, offset: usize) {
        let mut job = Command::new("bash");
        job.arg(folder.path(script)).arg(offset.to_string()).current_dir("/");
        let output =
            job.env("SLURM_ARRAY_TASK_ID", task.to_string()).env_remove("SLURM_CPUS_PER_TASK").output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }

    #[test]
    fn the_scripts_ask_for_the_resources() {
        let folder = Folder::with_config(SMALL);
        folder.run("slurm study.toml --shards 3 --partition long --account lab --time 1-12 --cpus 4 --mem 2G");
        let array = script(&folder, "array.sh");
        for option in ["array=0-2", "partition=long", "account=lab", "time=1-12", "cpus-per-task=4", "mem=2048M"] {
            assert!(array.contains(&format!("\n#SBATCH --{option}\n")), "{option} is not in {array}");
        }
        assert!(script(&folder, "merge.sh").contains("\n#SBATCH --account=lab\n"));
    }

    #[test]
    fn memory_and_time_mean_what_they_do_to_sbatch() {
        let folder = Folder::with_config(SMALL);
        let sizes = [("8000", "8000M"), ("0", "0"), ("2gb", "2048M"), ("1.5G", "1536M"), ("1GiB", "1024M")];
        let times = ["0", "-1", "INFINITE", "1:2", "1-2:3:4"];
        for ((size, asked), time) in sizes.into_iter().zip(times) {
            folder.run(&format!("slurm study.toml --shards 2 --mem {size} --time {time}"));
            let array = script(&folder, "array.sh");
            assert!(array.contains(&format!("--mem={asked}\n#SBATCH --time={time}\n")), "{array}");
        }
        for time in ["1:2:3:4", "1-2-3", "1:2-3", "+5", "5m", "1::2"] {
            folder.refuses(&format!("slurm study.toml --shards 2 --time {time}"), &["days-hours"]);
        }
    }

    #[test]
    fn jobs_run_the_config_and_the_graphs_as_they_were() {
        let (folder, ring) = (Folder::new(), "0 1\n1 2\n2 0\n");
        let absolute = folder.path("far.txt");
        folder.write("in/study.toml", format!("protocol = 'sparse'\ngraph = ['../nets/*', {absolute:?}]\n"));
        for graph in ["nets/a.txt", "nets/b.txt", "far.txt"] {
            folder.write(graph, ring);
        }
        folder.run("sweep in/study.toml --out local.csv");
        folder.run("slurm in/study.toml --shards 2");

        folder.write("in/study.toml", "half an edit");
        std::fs::remove_file(folder.path("nets/a.txt")).unwrap();
        for graph in ["nets/b.txt", "nets/c.txt", "far.txt"] {
            folder.write(graph, "0 1\n1 0\n");
        }
        for (script, task) in [("array.sh", 0), ("array.sh", 1), ("merge.sh", 0)] {
            run_job(&folder, &format!("{SCRIPTS}/{script}"), task, 0);
        }
        assert_eq!(folder.read(CSV), folder.read("local.csv"));
    }

    #[test]
    fn paths_stay_text_in_the_scripts() {
        let (folder, odd) = (Folder::new(), "it's \"$HOME\" `id` \\ *\n#");
        folder.write(&format!("{odd}/a b.toml"), SMALL);
        let (config, out) = (format!("{odd}/a b.toml"), format!("{odd}/$(c).csv"));
        folder.run(&shlex::try_join(["slurm", &config, "--shards", "2", "--out", &out]).unwrap());
        for (script, task) in [("array.sh", 0), ("array.sh", 1), ("merge.sh", 0)] {
            run_job(&folder, &format!("{out}.slurm/{script}"), task, 0);
        }
        assert_eq!(folder.read(&out), clean_csv(SMALL));
    }

    #[test]
    fn nothing_is_submitted_where_slurm_could_not_write_its_logs() {
        Folder::with_config(SMALL).refuses(r"slurm study.toml --shards 2 --submit --out 'a\b.csv'", &["backslash"]);
    }

    #[test]
    fn only_unfinished_shards_are_submitted_at_indices_below_the_limit() {
        let folder = Folder::with_config(SMALL);
        let arrays = |shards: usize| {
            folder.run(&format!("slurm study.toml --shards {shards} --max-array-size 3"));
            let submit = script(&folder, "submit.sh");
            submit.lines().filter_map(|line| line.strip_prefix("submit_array ")).collect::<Vec<_>>().join(" | ")
        };
        assert_eq!(arrays(8), "0-2 0 | 0-2 3 | 0-1 6");
        for (task, offset) in [(1, 3), (0, 6), (1, 6)] {
            run_job(&folder, &format!("{SCRIPTS}/array.sh"), task, offset);
        }
        assert_eq!(arrays(8), "0-2 0 | 0,2 3");

        folder.run("sweep study.toml");
        assert_eq!(arrays(2), "");
        let runs = |index| folder.runs(&format!("{SCRIPTS}/shard-{index}-of-2.csv.runs.jsonl")).len();
        assert_eq!(runs(0) + runs(1), 8);
    }

    #[test]
    fn edits_to_a_script_are_kept_or_backed_up() {
        for name in ["array.sh", "merge.sh", "submit.sh"] {
            let folder = Folder::with_config(SMALL);
            folder.run("slurm study.toml --shards 2");
            let edited = script(&folder, name) + "# Mine.\n";
            folder.write(&format!("{SCRIPTS}/{name}"), &edited);
            folder.run("slurm study.toml --shards 2");
            assert_eq!(script(&folder, name), edited);
            folder.run("slurm study.toml --shards 3");
            assert_eq!(script(&folder, &format!("{name}.1.bak")), edited);
        }
    }
}
