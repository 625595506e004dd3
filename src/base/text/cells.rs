//! Writing CSV.

/// A name as a CSV cell that no spreadsheet takes for a formula: an apostrophe guards it.
pub(crate) fn as_text(name: &str) -> String {
    if needs_guard(name) { format!("'{name}") } else { name.to_owned() }
}

/// The inverse of [`as_text`].
pub(crate) fn from_text(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|name| needs_guard(name)).unwrap_or(cell)
}

fn needs_guard(name: &str) -> bool {
    name.starts_with(['\t', '\r']) || name.trim_start_matches(['\'', ' ']).starts_with(['=', '+', '-', '@'])
}

/// One CSV record, with its line end.
pub(crate) fn csv_line<T: AsRef<[u8]>>(cells: impl IntoIterator<Item = T>) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(256).from_writer(Vec::new());
    writer.write_record(cells).expect("writing to memory succeeds");
    writer.into_inner().expect("writing to memory succeeds")
}
