//! Tables, times and shell words, as people are shown them.

/// Columns padded to line up. Those from `first_number` on are flush right.
pub(crate) fn columns(rows: &[Vec<String>], first_number: usize) -> String {
    let length = |cell: &String| cell.chars().count();
    let width = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(length).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let pad = |(column, cell): (usize, &String)| {
        // A cell may be a user's name: with control codes, or wider than `format!` can pad.
        let gap = " ".repeat(widths[column] - length(cell));
        let cell = cell.replace(char::is_control, " ");
        if column < first_number { cell + &gap } else { gap + &cell }
    };
    rows.iter()
        .map(|row| row.iter().enumerate().map(pad).collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n")
        .collect()
}

/// A time to two or three digits, such as `0.25 s` or `12 min`.
pub(crate) fn duration(seconds: f64) -> String {
    match seconds {
        ..10.0 => format!("{seconds:.2} s"),
        ..120.0 => format!("{seconds:.0} s"),
        ..7200.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}

/// `word` as one word of a shell command.
pub(crate) fn shell_word(word: impl AsRef<std::ffi::OsStr>) -> String {
    let word = word.as_ref().to_string_lossy();
    shlex::try_quote(&word).map_or_else(|_| word.to_string(), |quoted| quoted.into_owned())
}
