//! Writes a report's files. Only a study's own unchanged files are replaced without a backup, and a file that is from
//! no report is never replaced.

mod manifest;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use super::Document;
use super::export::{self, Output};
use super::figure::{PDF_SIGNATURE, SVG_SIGNATURE};
use super::table::{LATEX_SIGNATURE, seal};
use crate::base::caller;
use crate::base::error::{Error, Result, refuse};
use crate::base::files::{self, Contents, place};
use crate::base::text::counted;
use manifest::Manifest;

/// What the first lines of our page and of our CSV of fits contain.
const PAGE_SIGNATURE: &str = "<!-- harness report -->";
const FITS_SIGNATURE: &str = "params,along,law,against,";

/// In the folder of the figures. It lists the page and the fits too.
const REPORT_MANIFEST: &str = ".harness-report.json";
const EXPORT_MANIFEST: &str = ".harness-export.json";

/// Where a report goes: the page, beside it `<stem>-fits.csv` and the figures in `<stem>-figures/`, and the export.
pub(crate) struct Destination {
    page: PathBuf,
    fits: PathBuf,
    folder_name: String,
    export: Option<PathBuf>,
    /// The result files that the report is about.
    results: Vec<PathBuf>,
}

/// What saving a report is going to do.
#[derive(Default)]
struct Changes {
    outputs: Vec<Output>,
    manifests: Vec<Output>,
    /// Files that were edited, or that belong to another study.
    to_back_up: Vec<PathBuf>,
    /// Figures of the page that is replaced.
    to_remove: Vec<PathBuf>,
    /// Files of earlier exports that stay.
    left_over: Vec<PathBuf>,
}

impl Changes {
    fn write(&mut self, (path, bytes): Output, manifest: &mut Manifest) {
        let holds_something = fs::metadata(&path).is_ok_and(|old| old.len() > 0);
        if holds_something && !bytes.is_in(&path) && !manifest.is_own_and_unchanged(&path) {
            self.to_back_up.push(path.clone());
        }
        manifest.record(&path, &bytes);
        self.outputs.push((path, bytes));
    }

    fn remove(&mut self, path: PathBuf, manifest: &mut Manifest) {
        if !manifest.is_own_and_unchanged(&path) {
            self.to_back_up.push(path.clone());
        }
        manifest.forget(&path);
        self.to_remove.push(path);
    }

    /// The report that is replaced stays whole until all of the new one is written.
    fn apply(self) -> Result<Vec<PathBuf>> {
        if !self.to_back_up.is_empty() {
            let old: Vec<(&Path, &Path)> = self.to_back_up.iter().map(|path| (&**path, &**path)).collect();
            let suffix = files::back_up_together(&old)?;
            let count = counted(old.len(), "file");
            let first = files::beside(old[0].0, &suffix);
            caller::note(format_args!(
                "backed up {count} that this study did not write or that changed since, such as {}",
                first.display()
            ));
        }
        let all = self.outputs.iter().chain(&self.manifests);
        files::replace_together(&all.map(|(path, bytes)| (&**path, &**bytes)).collect::<Vec<_>>())?;
        self.to_remove
            .iter()
            .try_for_each(|path| fs::remove_file(path).map_err(|cause| Error::writing(path, cause)))?;
        if let Some(first) = self.left_over.first() {
            caller::warn(format_args!(
                "the folder also holds {} from earlier exports, such as {}; give each study a folder of its own",
                counted(self.left_over.len(), "file"),
                first.display()
            ));
        }
        Ok(self.outputs.into_iter().map(|(path, _)| path).collect())
    }
}

impl Destination {
    /// For a report on the files `results`. Refuses places that could not be written once the work is done.
    pub fn checked(page: &Path, export: Option<&Path>, results: &[PathBuf]) -> Result<Self> {
        let Some(stem) = page.file_stem().filter(|_| !page.is_dir()).map(|stem| stem.to_string_lossy()) else {
            refuse!("`{}` is not a file name; give one such as report.html", page.display());
        };
        let folder_name = format!("{stem}-figures");
        let fits = page.with_file_name(format!("{stem}-fits.csv"));
        check_own(page, |head| head.contains(PAGE_SIGNATURE), "--out")?;
        check_own(&fits, |head| head.contains(FITS_SIGNATURE), "--out")?;
        files::check_output(&page.with_file_name(&folder_name).join(REPORT_MANIFEST))?;
        if let Some(folder) = export {
            if folder.is_file() || [page, &fits].iter().any(|file| place(folder).starts_with(place(file))) {
                refuse!("--export {} would be or lie in a file; name a folder", folder.display());
            }
            files::check_output(&folder.join(EXPORT_MANIFEST))?;
        }
        let export = export.map(Path::to_owned);
        let results = results.to_owned();
        Ok(Self { page: page.to_owned(), fits, folder_name, export, results })
    }

    /// Writes the page, the fits, the figures and the export, and returns the files in that order.
    pub fn save(&self, document: &Document) -> Result<Vec<PathBuf>> {
        let (page, drawings) = document.render(&self.folder_name)?;
        let folder = self.page.with_file_name(&self.folder_name);
        let mut manifest = Manifest::read(&folder, REPORT_MANIFEST, &self.results);
        let mut changes = Changes::default();
        changes.write((self.page.clone(), page.into_bytes()), &mut manifest);
        changes.write((self.fits.clone(), document.fits_csv.clone()), &mut manifest);
        for drawing in &drawings {
            let figure = (folder.join(format!("{}.svg", drawing.stem)), drawing.svg.clone().into_bytes());
            check_replaceable(&figure, &manifest, "--out")?;
            changes.write(figure, &mut manifest);
        }
        for figure in self.figures_of_the_old_page(&folder) {
            if changes.outputs.iter().all(|(path, _)| *path != figure) {
                changes.remove(figure, &mut manifest);
            }
        }
        changes.manifests.push((manifest.path.clone(), manifest.bytes()));
        if let Some(folder) = &self.export {
            self.add_export(&mut changes, folder, export::outputs(document, &drawings, folder)?)?;
        }
        changes.apply()
    }

    fn add_export(&self, changes: &mut Changes, folder: &Path, outputs: Vec<Output>) -> Result<()> {
        let mut manifest = Manifest::read(folder, EXPORT_MANIFEST, &self.results);
        changes.left_over = manifest.files().filter(|file| outputs.iter().all(|(path, _)| path != file)).collect();
        // The export may share the folder of the page's figures, and then those files too.
        let taken: HashMap<PathBuf, usize> = changes.outputs.iter().map(|(path, _)| place(path)).zip(0..).collect();
        for output in outputs {
            match taken.get(&place(&output.0)) {
                None => {
                    check_replaceable(&output, &manifest, "--export")?;
                    changes.write(output, &mut manifest);
                }
                Some(&same) if changes.outputs[same].1 == output.1 => {}
                Some(_) => refuse!("--out and --export would both write {}; change one", output.0.display()),
            }
        }
        changes.manifests.push((manifest.path.clone(), manifest.bytes()));
        Ok(())
    }

    fn figures_of_the_old_page(&self, folder: &Path) -> Vec<PathBuf> {
        let old_page = fs::read_to_string(&self.page).unwrap_or_default();
        let is_linked = |file: &fs::DirEntry| old_page.contains(&format!("/{}\">", file.file_name().to_string_lossy()));
        let linked = fs::read_dir(folder).into_iter().flatten().flatten().filter(is_linked).map(|file| file.path());
        linked.filter(|path| head(path).is_ok_and(|head| head.starts_with(SVG_SIGNATURE))).collect()
    }
}

/// Refuses to replace a figure or a table that no report wrote. A CSV that has changed may be someone's results, so it
/// is refused too. It has no room for a signature, so the manifest or its LaTeX file vouches for it.
fn check_replaceable((path, bytes): &Output, manifest: &Manifest, flag: &str) -> Result<()> {
    let is_sealed = |csv: &[u8]| head(&path.with_extension("tex")).is_ok_and(|start| start.starts_with(&seal(csv)));
    let is_ours = |start: &str| match path.extension().and_then(|extension| extension.to_str()) {
        Some("csv") => manifest.is_unchanged(path) || fs::read(path).is_ok_and(|old| old == *bytes || is_sealed(&old)),
        _ if manifest.lists(path) => true,
        Some("svg") => start.starts_with(SVG_SIGNATURE),
        Some("pdf") => start.contains(PDF_SIGNATURE),
        _ => start.starts_with(LATEX_SIGNATURE),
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
