//! The rows of one or more result files, joined for a report.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::setup::file_name;
use super::{ResultFile, Setup, namesakes};
use crate::base::caller;
use crate::formats::Format;
use crate::study::point::unescape_param;
use crate::study::row::Row;

/// What a report is about.
pub(crate) struct ResultSet {
    pub rows: Vec<Row>,
    /// The names of the files, each once, and without their folders where that leaves them distinct.
    pub files: Vec<String>,
    /// The columns that any of them has.
    pub headings: BTreeSet<String>,
}

impl ResultSet {
    /// It warns of each name that stands for two things in the `files`.
    pub fn joined(mut files: Vec<ResultFile>) -> Self {
        name_networks(&mut files);
        namesakes::tell_apart(&mut files).iter().for_each(caller::warn);
        let paths: BTreeSet<&str> = files.iter().map(|file| file.name.as_str()).collect();
        let names = shortest_distinct(&paths, |path| vec![file_name(path).to_owned()]);
        let headings = files.iter().flat_map(|file| &file.headings).filter(|name| !name.is_empty()).cloned().collect();
        Self { files: names, headings, rows: files.into_iter().flat_map(|file| file.rows).collect() }
    }
}

/// Gives each graph file the name that people would use: `meshes/FFGraz.json` is `FFGraz`, unless another is too.
fn name_networks(files: &mut [ResultFile]) {
    let rows = files.iter().flat_map(|file| &file.rows);
    let paths: BTreeSet<&str> = rows.filter_map(|row| Setup::of(row).graph_file()).collect();
    let shared_folder = shared_folder(&paths);
    let short_names = shortest_distinct(&paths, |path| {
        let below = Path::new(path).strip_prefix(&shared_folder).ok().and_then(Path::to_str).unwrap_or(path);
        let name = file_name(path);
        [without_extension(name), name, without_extension(below), below].map(String::from).to_vec()
    });
    let unescaped = short_names.into_iter().map(|name| unescape_param(&name).into());
    let names: HashMap<String, Arc<str>> = paths.into_iter().map(String::from).zip(unescaped).collect();
    for row in files.iter_mut().flat_map(|file| &mut file.rows) {
        row.network = Setup::of(row).graph_file().and_then(|path| names.get(path)).cloned();
    }
}

/// For each of the `paths`, the first of its `spellings` that no other has, or else the path itself.
fn shortest_distinct(paths: &BTreeSet<&str>, spellings: impl Fn(&str) -> Vec<String>) -> Vec<String> {
    let spellings: Vec<Vec<String>> = paths.iter().map(|path| spellings(path)).collect();
    let mut owners: HashMap<&str, BTreeSet<usize>> = HashMap::new();
    for (owner, own) in spellings.iter().enumerate() {
        own.iter().for_each(|spelling| _ = owners.entry(spelling).or_default().insert(owner));
    }
    let is_distinct = |spelling: &&String| !spelling.is_empty() && owners[spelling.as_str()].len() == 1;
    let shortest = |(path, own): (&&str, &Vec<String>)| own.iter().find(is_distinct).map_or(*path, |it| it).to_owned();
    paths.iter().zip(&spellings).map(shortest).collect()
}

fn shared_folder(paths: &BTreeSet<&str>) -> PathBuf {
    let shared_part = |one: PathBuf, other: PathBuf| {
        one.components().zip(other.components()).take_while(|(a, b)| a == b).map(|(part, _)| part).collect()
    };
    paths.iter().filter_map(|path| Path::new(path).parent()).map(Path::to_owned).reduce(shared_part).unwrap_or_default()
}

/// Only the extension of a graph format goes, since KONECT calls its files `out.<network>`.
fn without_extension(name: &str) -> &str {
    let unpacked = name.strip_suffix(".gz").unwrap_or(name);
    match unpacked.rsplit_once('.') {
        Some((stem, extension)) if extension.eq_ignore_ascii_case("txt") || Format::parse(extension).is_ok() => stem,
        _ => unpacked,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::synthetic::{results, row};

    fn names(paths: &[&str]) -> Vec<String> {
        let rows: Vec<Row> =
            paths.iter().map(|path| Row { params: format!("graph={path}"), ..row("file", 8, 8, 1) }).collect();
        results(&rows).rows.iter().map(|row| row.network.as_deref().unwrap().to_owned()).collect()
    }

    #[test]
    fn a_network_has_the_shortest_name_that_tells_it_from_the_others() {
        assert_eq!(
            names(&["real/FFGraz.json", "real/lab.k7.gz", "out.grid", "a%3Bb.TXT"]),
            ["FFGraz", "lab", "out.grid", "a;b"]
        );
        assert_eq!(names(&["d/mesh.gml", "d/mesh.txt", "d/ring.txt"]), ["mesh.gml", "mesh.txt", "ring"]);
        assert_eq!(names(&["d/may/links.txt", "d/june/links.txt"]), ["may/links", "june/links"]);
        assert_eq!(names(&["mesh", "mesh.txt", ".txt"]), ["mesh", "mesh.txt", ".txt"]);
    }
}
