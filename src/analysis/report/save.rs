//! Writes a report's files, and replaces none but those of an earlier report.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use super::Document;
use super::export::{self, Output};
use super::figure::{PDF_SIGNATURE, SVG_SIGNATURE};
use super::table::{LATEX_SIGNATURE, seal};
use crate::base::error::{Error, Result, refuse};
use crate::base::files;

/// What the first lines of our page and of our CSV of fits contain.
const PAGE_SIGNATURE: &str = "<!-- harness report -->";
const FITS_SIGNATURE: &str = "params,along,law,against,";

/// Where a report goes: the page, beside it `<stem>-fits.csv` and the figures in `<stem>-figures/`, and the export.
pub(crate) struct Destination {
    page: PathBuf,
    fits: PathBuf,
    folder_name: String,
    export: Option<PathBuf>,
}

impl Destination {
    /// Refuses places that could not be written once the work is done.
    pub fn checked(page: &Path, export: Option<&Path>) -> Result<Self> {
        let Some(stem) = page.file_stem().filter(|_| !page.is_dir()).map(|stem| stem.to_string_lossy()) else {
            refuse!("`{}` is not a file name; give one such as report.html", page.display());
        };
        let (folder_name, fits) = (format!("{stem}-figures"), page.with_file_name(format!("{stem}-fits.csv")));
        check_own(page, |head| head.contains(PAGE_SIGNATURE), "--out")?;
        check_own(&fits, |head| head.contains(FITS_SIGNATURE), "--out")?;
        files::check_output(&page.with_file_name(&folder_name).join("figure.svg"))?;
        if let Some(folder) = export {
            if folder.is_file() || [page, &fits].iter().any(|file| place(folder).starts_with(place(file))) {
                refuse!("--export {} would be or lie in a file; name a folder", folder.display());
            }
            files::check_output(&folder.join("figure.svg"))?;
        }
        Ok(Self { page: page.to_owned(), fits, folder_name, export: export.map(Path::to_owned) })
    }

    /// Writes the page, the fits, the figures and the export, and returns the files in that order. The report that it
    /// replaces stays whole until all are written, and the other figures beside its page are then removed.
    pub fn save(&self, document: &Document) -> Result<Vec<PathBuf>> {
        let (page, drawings) = document.render(&self.folder_name)?;
        let folder = self.page.with_file_name(&self.folder_name);
        let figures = drawings.iter().map(|it| (folder.join(format!("{}.svg", it.stem)), it.svg.clone().into_bytes()));
        let mut outputs = vec![(self.page.clone(), page.into_bytes()), (self.fits.clone(), document.fits_csv.clone())];
        outputs.extend(figures);
        outputs[2..].iter().try_for_each(|output| check_replaceable(output, "--out"))?;
        if let Some(export) = &self.export {
            // The export may share the folder of the page's figures, and then those files too.
            let taken: HashMap<PathBuf, usize> = outputs.iter().map(|(path, _)| place(path)).zip(0..).collect();
            for output in export::outputs(document, &drawings, export)? {
                check_replaceable(&output, "--export")?;
                match taken.get(&place(&output.0)) {
                    None => outputs.push(output),
                    Some(&same) if outputs[same].1 == output.1 => {}
                    Some(_) => refuse!("--out and --export would both write {}; change one", output.0.display()),
                }
            }
        }

        let old_page = fs::read_to_string(&self.page).unwrap_or_default();
        files::replace_together(&outputs.iter().map(|(path, bytes)| (&**path, &**bytes)).collect::<Vec<_>>())?;
        let written: Vec<PathBuf> = outputs.into_iter().map(|(path, _)| path).collect();
        remove_figures(&folder, &old_page, &written)?;
        Ok(written)
    }
}

/// One spelling for each place, whether or not anything is there yet.
fn place(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let known =
        path.ancestors().find_map(|above| Some(above.canonicalize().ok()?.join(path.strip_prefix(above).ok()?)));
    known.unwrap_or(path)
}

/// For a figure or a table. A table's CSV has no room for a signature, so its LaTeX file vouches for it.
fn check_replaceable((path, bytes): &Output, flag: &str) -> Result<()> {
    let is_ours = |start: &str| match path.extension().and_then(|extension| extension.to_str()) {
        Some("svg") => start.starts_with(SVG_SIGNATURE),
        Some("pdf") => start.contains(PDF_SIGNATURE),
        Some("tex") => start.starts_with(LATEX_SIGNATURE),
        _ => fs::read(path).is_ok_and(|old| {
            old == *bytes || head(&path.with_extension("tex")).is_ok_and(|start| start.starts_with(&seal(&old)))
        }),
    };
    check_own(path, is_ours, flag)
}

fn check_own(path: &Path, is_ours: impl Fn(&str) -> bool, flag: &str) -> Result<()> {
    files::check_output(path)?;
    let head = head(path).map_err(Error::before_any_run)?;
    if !head.is_empty() && !is_ours(&head) {
        refuse!("{} exists and is not part of a harness report; move it or choose another {flag}", path.display());
    }
    Ok(())
}

/// The start of a file; empty if there is none.
fn head(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    match fs::metadata(path) {
        Ok(found) if found.is_file() => File::open(path).and_then(|file| file.take(200).read_to_end(&mut bytes)),
        Ok(_) => refuse!("{} exists and is not a plain file", path.display()),
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(0),
        Err(cause) => Err(cause),
    }
    .map_err(|cause| Error::writing(path, cause))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Removes the figures that `old_page` links to, but for the `new` ones.
fn remove_figures(folder: &Path, old_page: &str, new: &[PathBuf]) -> Result<()> {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten().filter(|entry| !new.contains(&entry.path())) {
        let path = entry.path();
        let link_end = format!("/{}\">", entry.file_name().to_string_lossy());
        if old_page.contains(&link_end) && head(&path).is_ok_and(|head| head.starts_with(SVG_SIGNATURE)) {
            fs::remove_file(&path).map_err(|cause| Error::writing(&path, cause))?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::report::{Axis, Figure, Section, Table};

    /// A report with figures of these `names`, and the table `times`.
    fn save(names: &[&str], page: &Path, export: Option<&Path>) -> Result<Vec<PathBuf>> {
        let figure = |name: &&str| Figure::new(*name, "title", Axis::linear("x"), Axis::linear("y"));
        let section = Section::new("Times").figures(names.iter().map(figure)).table(Table::new("", [names.concat()]));
        Destination::checked(page, export)?.save(&Document {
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
        let names =
            ["a b.html", "a b-fits.csv", "a b-figures/main.svg", "a b-figures/main-2.svg", "a b-figures/up.svg"];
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
}
