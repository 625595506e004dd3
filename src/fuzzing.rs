//! What the targets in `fuzz/` call: each reader of users' files, with what must hold for any bytes.
//!
//! It is compiled only for them and for the tests, where an input that fails belongs once it is fixed.

use std::path::Path;

use crate::analysis::{ResultFile, ResultSet, report};
use crate::base::error::{Error, Result};
use crate::base::files::Contents;
use crate::base::text;
use crate::formats::{self, Format, Loaded, ReadOptions};

const MAX_BYTES: u64 = 1 << 20;

/// The value, or nothing if the input was refused as such.
fn unless_refused<T>(result: Result<T>) -> Option<T> {
    result.inspect_err(|error| assert!(matches!(error, Error::Input(_)), "{error:?}")).ok()
}

/// The first byte chooses a format or an extension, the second the flags, and the rest is the file.
pub fn graph_file(input: &[u8]) {
    let [choice, flags, bytes @ ..] = input else { return };
    let Some((text, _)) = unless_refused(text::from_bytes(bytes.to_vec(), MAX_BYTES)) else { return };
    let [is_insisted, undirected, largest_component, has_radius] = [1, 2, 4, 8].map(|bit| flags & bit != 0);
    let format = Format::ALL.get(usize::from(*choice) % 32).copied();
    let radius = has_radius.then_some(1.5);
    let options = ReadOptions {
        format: format.filter(|_| is_insisted),
        undirected,
        largest_component,
        radius,
        may_be_one_way: false,
    };
    let loaded = formats::parse(text, format.map_or("", Format::name), &options);
    let Some(Loaded { graph, ids, .. }) = unless_refused(loaded) else { return };

    let ids = ids.to_vec();
    assert_eq!(ids.len(), graph.n());
    let extension = ["txt", "csv", "graphml", "dot", "d6"][usize::from(flags >> 4) % 5];
    let path = Path::new("g").with_extension(extension);
    let mut written = Vec::new();
    let Some(export) = unless_refused(formats::GraphExport::new(&graph, Some(&ids), &path)) else { return };
    export.write_to(&mut written).unwrap();
    let again = formats::parse(String::from_utf8(written).unwrap(), extension, &ReadOptions::default());
    assert_eq!(again.unwrap().graph, graph, "as {extension}");
}

/// A result file, and the fits of its rows.
pub fn result_file(bytes: &[u8]) {
    let text = unless_refused(text::from_bytes(bytes.to_vec(), MAX_BYTES));
    let Some((text, _)) = text else { return };
    for axes in [report::Axes::default(), report::Axes { x: Some("ratio"), y: Some("steps") }] {
        let Some(file) = unless_refused(ResultFile::parse("fuzzed", &text, axes.x)) else { return };
        unless_refused(report::study(&crate::study::point::Catalog::default(), &ResultSet::joined(vec![file]), axes));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_sample_passes_as_every_format() {
        for sample in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/saved-graphs")).unwrap() {
            let bytes = std::fs::read(sample.unwrap().path()).unwrap();
            result_file(&bytes);
            for choice in 0..=Format::ALL.len() as u8 {
                graph_file(&[&[choice, choice << 4 | 7], &bytes[..]].concat());
            }
        }
    }
}
