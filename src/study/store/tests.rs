//! Each file of an output, cut at every byte. The sweeps run in this process, as there are thousands.

use std::fs;
use std::path::Path;

use super::{journal, meta};
use crate::study::config;
use crate::study::machine::Machine;
use crate::study::point::Catalog;
use crate::study::sweep::{SweepObserver, SweepProgress, sweep};

const CONFIG: &str = "name = 'a, \"é\"'\nseeds = 2\nprotocol = 'round-robin'\nfamily = 'cycle'\nn = 4\n";

/// Cuts file number `victim`: the CSV, the journal or the meta file.
fn resumes_from_every_cut(victim: usize, keeps_backups: bool) {
    let study = config::study(&Catalog::default(), CONFIG.to_owned(), Path::new("study.toml"), u64::MAX).unwrap();
    let (folder, machine) = (tempfile::tempdir().unwrap(), Machine::new(Some(1), Some(1 << 30), None));
    let csv = folder.path().join("out.csv");
    let (paths, backup) = ([csv.clone(), journal::path(&csv), meta::path(&csv)], folder.path().join("out.csv.1.bak"));
    sweep(&study, &csv, None, false, &machine, &mut Unobserved).unwrap();
    let clean = paths.each_ref().map(|path| fs::read(path).unwrap());

    for length in 0..clean[victim].len() {
        fs::write(&paths[victim], &clean[victim][..length]).unwrap();
        sweep(&study, &csv, None, false, &machine, &mut Unobserved).unwrap();
        assert_eq!(fs::read(&csv).unwrap(), clean[0], "cut at {length}");
        assert_eq!(fs::remove_file(&backup).is_ok(), keeps_backups, "cut at {length}");
        assert_eq!(journal::read(&csv).unwrap().into_all().count(), 2, "cut at {length}");
        assert!(meta::Meta::read(&csv).unwrap().is_some(), "cut at {length}");
    }
}

struct Unobserved;

impl SweepObserver for Unobserved {
    fn progress(&mut self, _: SweepProgress) {}
}

#[test]
fn a_csv_cut_at_any_byte_is_restored() {
    resumes_from_every_cut(0, false);
}

#[test]
fn a_journal_cut_at_any_byte_is_made_up_for_and_the_rows_it_lost_are_backed_up() {
    resumes_from_every_cut(1, true);
}

#[test]
fn a_meta_file_cut_at_any_byte_is_written_again() {
    resumes_from_every_cut(2, false);
}
