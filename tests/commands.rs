//! What every command owes its user: help, completions, and manners in pipes and logs.

use crate::common::Folder;
use crate::output::{CSV, SMALL, clean_csv};

fn commands(folder: &Folder) -> Vec<String> {
    let help = folder.run("--help");
    let lines = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names = lines.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names: Vec<_> = names.filter(|name| !["", "help"].contains(name)).map(String::from).collect();
    assert!(names.len() >= 10, "{help}");
    names
}

#[test]
fn each_command_has_an_example_with_flags_that_it_takes() {
    let folder = Folder::new();
    for name in commands(&folder) {
        let help = folder.run(&format!("{name} --help"));
        let (options, examples) = help.split_once("\nExample").unwrap_or_else(|| panic!("{name} has no example"));
        assert!(examples.contains(&format!("harness {name}")), "{help}");
        for flag in examples.split_whitespace().filter(|word| word.starts_with("--")) {
            assert!(options.contains(flag), "{name} has no {flag}");
        }
    }
}

#[test]
fn the_short_help_fits_a_screen_and_the_long_one_is_grouped() {
    let folder = Folder::new();
    for name in commands(&folder).into_iter().chain([String::new()]) {
        let help = folder.run(&format!("{name} -h"));
        assert!(help.lines().count() <= 30, "{help}");
    }
    let help = folder.run("run --help");
    let heading_of =
        |flag: &str| help[..help.find(flag).unwrap()].lines().rfind(|line| line.starts_with(char::is_uppercase));
    assert_eq!(
        ["--threshold-scale <", "--exponent <", "--radius <", "--duplex <"].map(heading_of),
        ["Protocol:", "Graph from a family:", "Graph from a file:", "Task and model:"].map(Some)
    );
}

#[test]
fn completions_know_every_command() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = folder.run(&format!("completions {shell}"));
        for word in commands(&folder).iter().map(String::as_str).chain(["dry-run"]) {
            assert!(script.contains(word), "{word} is not in the completions for {shell}");
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn bash_completes_commands_flags_and_names() {
    let folder = Folder::new();
    folder.write("harness.bash", folder.run("completions bash"));
    for (typed, expected) in [("sw", "sweep"), ("sweep --dr", "--dry-run"), ("run --family jammed-p", "jammed-path")] {
        let script = format!(
            "source harness.bash; COMP_WORDS=(harness {typed}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))\n\
            _harness harness \"${{COMP_WORDS[-1]}}\" \"${{COMP_WORDS[-2]}}\"; echo \"${{COMPREPLY[@]}}\""
        );
        let output = std::process::Command::new("bash").args(["-c", &script]).current_dir(folder.path("")).output();
        assert_eq!(String::from_utf8(output.unwrap().stdout).unwrap().trim(), expected);
    }
}

#[test]
fn no_color_turns_colour_off() {
    let folder = Folder::new();
    for arguments in ["--help", "sweep --no-such-flag"] {
        let is_coloured = |no_color: &str| {
            let output =
                folder.command(arguments).envs([("CLICOLOR_FORCE", "1"), ("NO_COLOR", no_color)]).output().unwrap();
            [output.stdout, output.stderr].concat().contains(&0x1b)
        };
        assert!(is_coloured("") && !is_coloured("1"), "{arguments}");
    }
}

#[test]
fn a_log_gets_a_few_plain_lines() {
    let folder = Folder::with_config(&format!("name = \"a\\u001b[31m\"\n{}", SMALL.replace("seeds = 2", "seeds = 50")));
    let (summary, log) = folder.expect(0, "sweep study.toml");
    assert!(log.starts_with("results/study.csv: 0 runs done, 200 to run") && log.lines().count() <= 10, "{log}");
    assert!((summary + &log).chars().all(|c| c == '\n' || !c.is_control()));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::with_config(SMALL);
    for arguments in [
        "--help",
        "list",
        "init",
        "completions zsh",
        "sweep study.toml --dry-run",
        "sweep study.toml",
        "merge results/study.csv --out merged.csv",
        "slurm study.toml --shards 2",
        "run --protocol sparse --family star --n 8",
        "compare --family star --n 8",
        "graph --family star --n 8",
        "bounds --protocol sparse --n 8 --m 16",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = folder.command(arguments).stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert!(status.success(), "{arguments}: {status}");
    }
    assert_eq!(folder.read(CSV), clean_csv(SMALL));
    assert!(folder.has("scripts/plot.py"));
}

#[test]
fn init_writes_configs_that_run_and_keeps_edited_ones() {
    let folder = Folder::new();
    folder.run("init new");
    for name in
        "quick sparse regular compare mmac radio networks open-labels open-average-degree open-gathering".split(' ')
    {
        let (plan, warnings) = folder.expect(0, &format!("sweep new/configs/{name}.toml --dry-run --memory 4GiB"));
        assert!(plan.contains("0 runs done") && warnings.is_empty(), "{plan}{warnings}");
    }
    folder.write("new/configs/quick.toml", SMALL);
    assert!(folder.run("init new").contains("kept your own new/configs/quick.toml"));
    assert_eq!(folder.read("new/configs/quick.toml"), SMALL);
}

#[test]
fn a_report_on_the_multi_set_channel_goes_along_k() {
    let folder = Folder::with_config(
        "[[series]]\nfamily = 'mmac'\nprotocol = 'triplesel'\nn = '2^60'\nk = [8, 16, 32]\nr = 2\nseeds = 2\n",
    );
    folder.run("sweep study.toml --out out.csv");
    folder.run("report out.csv --out out.html");
    let fit = &folder.rows("out-fits.csv")[0];
    assert_eq!([&fit["against"], &fit["sizes"], &fit["x_min"], &fit["x_max"]], ["delta", "3", "8", "32"]);
}
