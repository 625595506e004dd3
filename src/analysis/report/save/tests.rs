use super::*;
use crate::analysis::report::{Axis, Figure, Section, Table};

/// A report with figures of these `names`, and the table `times`.
fn save(names: &[&str], page: &Path, export: Option<&Path>) -> Result<Vec<PathBuf>> {
    let figure = |name: &&str| Figure::new(*name, "title", Axis::linear("x"), Axis::linear("y"));
    let section = Section::new("Times").figures(names.iter().map(figure)).table(Table::new("", [names.concat()]));
    Destination::checked(page, export, &[page.with_file_name("study.csv")])?.save(&Document {
        title: String::new(),
        findings: Vec::new(),
        small_print: String::new(),
        figure: None,
        sections: vec![section],
        fits_csv: FITS_SIGNATURE.into(),
    })
}

#[test]
fn figures_get_the_chosen_names_made_safe_and_distinct() {
    let dir = tempfile::tempdir().unwrap();
    let files = save(&["main", "Main", "../up"], &dir.path().join("new/a b.html"), None).unwrap();
    let names = ["a b.html", "a b-fits.csv", "a b-figures/main.svg", "a b-figures/main-2.svg", "a b-figures/up.svg"];
    assert_eq!(files, names.map(|name| dir.path().join("new").join(name)));
    assert!(files.iter().all(|file| file.is_file()));
    assert!(fs::read_to_string(&files[0]).unwrap().contains("href=\"a%20b-figures/main.svg\""));
}

#[test]
fn a_new_report_replaces_the_old_one_and_its_figures_but_nothing_else() {
    let dir = tempfile::tempdir().unwrap();
    let (html, mine) = (dir.path().join("r.html"), dir.path().join("r-figures/mine.svg"));
    let old = save(&["old"], &html, None).unwrap();
    fs::copy(&old[2], &mine).unwrap();
    let new = save(&["new"], &html, None).unwrap();
    assert_eq!([old[2].exists(), new[2].exists(), mine.exists()], [false, true, true]);
}

#[test]
fn an_export_replaces_an_earlier_one_and_may_share_the_folder_of_the_figures() {
    for (folder, count) in [("paper", 9), ("./r-figures/", 7)] {
        let dir = tempfile::tempdir().unwrap();
        let (html, export) = (dir.path().join("r.html"), dir.path().join(folder));
        save(&["a"], &html, Some(&export)).unwrap();
        assert_eq!(save(&["a", "b"], &html, Some(&export)).unwrap().len(), count + 1);
        assert_eq!(fs::read_to_string(export.join("times.csv")).unwrap(), "ab\n");
    }
}

#[test]
fn an_export_replaces_neither_a_table_that_was_changed_nor_the_page() {
    let dir = tempfile::tempdir().unwrap();
    let (html, table) = (dir.path().join("r.html"), dir.path().join("times.csv"));
    assert!(save(&["a"], &table, Some(dir.path())).unwrap_err().to_string().contains("would both write"));
    save(&["a"], &html, Some(dir.path())).unwrap();
    fs::write(&table, "my results").unwrap();
    assert!(save(&["a"], &html, Some(dir.path())).unwrap_err().to_string().contains("times.csv exists"));
    assert_eq!(fs::read_to_string(table).unwrap(), "my results");
}

#[test]
fn never_overwrites_a_file_that_is_not_from_a_report() {
    for name in ["r.html", "r-fits.csv", "a.svg", "a.pdf", "times.csv", "times.tex"] {
        let dir = tempfile::tempdir().unwrap();
        fs::write(dir.path().join(name), "my thesis").unwrap();
        let error = save(&["a"], &dir.path().join("r.html"), Some(dir.path())).unwrap_err();
        assert!(matches!(error, Error::Input(message) if message.contains(name)));
        assert_eq!(fs::read_to_string(dir.path().join(name)).unwrap(), "my thesis");
        assert_eq!(fs::read_dir(dir.path()).unwrap().count(), 1);
    }
}
