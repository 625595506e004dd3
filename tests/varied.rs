//! The columns of the keys that a study varies.

use crate::common::Folder;
use crate::output::{BACKUP, CSV, META, clean_csv};

const STUDY: &str = "seeds = 2\nprotocol = ['sparse', 'cgr']\nfamily = 'random'\nn = [16, 32]\nm = '4*n'\n\
    threshold_scale = [0.5, 1]\nflush_cost = ['n', '2*n']\nlabel_range = 'n^2'\n";

/// The names after `ratio`.
fn further_columns(folder: &Folder) -> String {
    folder.read(CSV).lines().next().unwrap().split_once("ratio").unwrap().1.to_owned()
}

#[test]
fn each_varied_key_has_a_column_with_its_value_as_used() {
    let folder = Folder::swept(STUDY);
    assert_eq!(further_columns(&folder), ",flush_cost,threshold_scale");
    for row in folder.rows(CSV) {
        let frames = if row["params"].contains("flush_cost=2*n") { 2 } else { 1 };
        assert_eq!(row["flush_cost"], (frames * row["n"].parse::<u64>().unwrap()).to_string());
        let scale = if row["params"].contains("threshold_scale") { "0.5" } else { "1" };
        assert_eq!(row["threshold_scale"], if row["protocol"] == "cgr" { "" } else { scale });
    }
}

#[test]
fn a_key_is_varied_only_among_the_points_that_it_applies_to() {
    for (series, columns) in [
        ("[[series]]\nduplex = 'half'\n[[series]]\n", ",duplex"),
        ("[[series]]\nthreshold_scale = 2\n[[series]]\nprotocol = 'cgr'\n", ""),
        ("[[series]]\nflush_cost = 99\n[[series]]\nprotocol = 'round-robin'\n", ""),
        ("[[series]]\nflush_cost = 99\n[[series]]\nprotocol = 'cgr'\n", ",flush_cost"),
        ("[[series]]\nfamily = ['random', 'deep-path']\nlabels = 'random'\n", ""),
        ("[[series]]\nlabels = ['given', 'random']\naudit = [true, false]\n", ",labels"),
    ] {
        let folder = Folder::swept(&format!("protocol = 'sparse'\nfamily = 'random'\nn = 16\nm = 64\n{series}"));
        assert_eq!(further_columns(&folder), columns, "{series}");
    }
}

#[test]
fn a_default_in_a_column_is_the_one_that_ran() {
    let keys = "protocol = 'selector'\nfamily = 'cycle'\nn = 16\n[[series]]\ndiameter = 20\n[[series]]\n\
        [[series]]\nprotocol = 'cgr'\nflush = 'radio'\nbroadcast_rounds = 99999\nlabel_range = 40\n\
        [[series]]\nprotocol = 'cgr'\nflush = 'radio'\nlabel_range = 40\n";
    let rows = Folder::swept(keys).rows(CSV);
    let shown = |arguments: &str, name: &str| {
        Folder::new().json(&format!("bounds --n 16 --delta 1 {arguments}"))[name].to_string()
    };
    assert_eq!(rows[1]["diameter"], shown("--protocol selector", "passes"));
    assert_eq!(rows[3]["broadcast_rounds"], shown("--protocol cgr --flush radio --label-range 40", "broadcast_rounds"));
}

/// Takes the two columns out of an output.
fn strip(folder: &Folder, csv: &str) {
    let lines =
        folder.read(csv).lines().map(|line| line.rsplitn(3, ',').last().unwrap().to_owned() + "\n").collect::<String>();
    folder.write(csv, lines);
    let name = format!("{csv}.meta.json");
    let mut meta: serde_json::Value = serde_json::from_str(&folder.read(&name)).unwrap();
    meta["points"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .for_each(|point| _ = point.as_object_mut().unwrap().remove("varied").unwrap());
    let points = meta["points"].to_string();
    let text = folder.read(&name);
    folder.write(&name, format!("{}\"points\":{points}}}", text.split_once("\"points\":").unwrap().0));
}

#[test]
fn a_study_stored_without_the_columns_gains_them_with_nothing_run_or_lost() {
    let folder = Folder::swept(STUDY);
    let whole = folder.read(CSV);
    strip(&folder, CSV);
    assert!(!folder.read(META).contains("varied") && further_columns(&folder).is_empty());
    let (runs, log) = folder.sweep_again(0);
    assert_eq!((runs, folder.read(CSV), folder.has(BACKUP)), (0, whole, false), "{log}");
}

#[test]
fn a_key_that_comes_to_vary_costs_no_old_row_but_an_edited_cell_is_kept() {
    let folder = Folder::swept(&STUDY.replace("[0.5, 1]", "1"));
    folder.write("study.toml", STUDY);
    assert_eq!((folder.sweep_again(0).0, folder.read(CSV), folder.has(BACKUP)), (8, clean_csv(STUDY), false));
    let edited = folder.read(CSV).replacen(",0.5\n", ",half\n", 1);
    folder.write(CSV, &edited);
    assert_eq!((folder.sweep_again(0).0, folder.read(BACKUP)), (0, edited));
}

#[test]
fn shards_merge_to_the_same_bytes_with_or_without_the_columns() {
    let (folder, whole) = (Folder::with_config(STUDY), clean_csv(STUDY));
    (0..2).for_each(|shard| _ = folder.run(&format!("sweep study.toml --shard {shard}/2 --out {shard}.csv")));
    for stripped in 0..=2 {
        folder.run(&format!("merge 0.csv 1.csv --out all-{stripped}.csv"));
        assert_eq!(folder.read(&format!("all-{stripped}.csv")), whole);
        if stripped < 2 {
            strip(&folder, &format!("{stripped}.csv"));
        }
    }
}
