//! Stored runs are reused for as long as `RESULTS_VERSION` stays the same, so results must too.

use crate::common::{Folder, project};
use crate::output::CSV;

/// The folder's CSV, up to the last column of `golden`. Those of varied keys may follow, and hold no result.
fn results(folder: &Folder, golden: &str) -> String {
    let columns = golden.lines().next().unwrap().split(',').count();
    folder.read(CSV).lines().map(|line| line.split(',').take(columns).collect::<Vec<_>>().join(",") + "\n").collect()
}

#[test]
fn results_change_only_with_their_version() {
    let folder = Folder::swept(&std::fs::read_to_string(project("tests/data/golden/study.toml")).unwrap());
    let name = format!("tests/data/golden/results-{}.csv", folder.meta()["results_version"]);
    let advice = "If the change is meant, raise RESULTS_VERSION in src/study/store/entry.rs, and save the CSV of \
        tests/data/golden/study.toml under the new number. Rows for a new protocol or family need no new version.";
    let golden = std::fs::read_to_string(project(&name)).unwrap_or_else(|cause| panic!("{name}: {cause}. {advice}"));
    let found = results(&folder, &golden);
    for (found, golden) in found.lines().zip(golden.lines()) {
        assert_eq!(found, golden, "a result differs from {name}. {advice}");
    }
    assert_eq!(found.lines().count(), golden.lines().count(), "{advice}");
}

#[test]
fn hardest_the_other_tasks_and_real_radios_keep_their_numbers_too() {
    let read = |name: String| std::fs::read_to_string(project(&format!("tests/data/golden/{name}"))).unwrap();
    for name in ["hardest", "tasks", "radios"] {
        let golden = read(format!("{name}.csv"));
        assert_eq!(results(&Folder::swept(&read(format!("{name}.toml"))), &golden), golden, "see {name}.toml");
    }
}

#[test]
fn the_golden_study_has_every_protocol_and_family() {
    let configs = ["study", "hardest", "tasks"].map(|name| project(&format!("tests/data/golden/{name}.toml")));
    let config = configs.map(|path| std::fs::read_to_string(path).unwrap()).concat();
    let list = Folder::new().run("list");
    let lines = list.lines().take_while(|line| *line != "Keys");
    let names: Vec<_> = lines.filter_map(|line| line.strip_prefix("  ")?.split(' ').next()).collect();
    assert!(names.contains(&"sparse") && names.contains(&"jammed-path"), "{list}");
    for name in names {
        assert!(config.contains(&format!("\"{name}\"")), "add `{name}` to tests/data/golden/study.toml");
    }
}
