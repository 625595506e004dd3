//! The TOML of a config: its sections, their keys, and the line of each.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::Seeds;
use super::items::{Field, items, seeds};
use crate::base::error::{Error, Result, refuse};
use crate::base::keys::Key;
use crate::base::text::{line_at, quote};
use crate::study::keys::find_key;

/// One series, with the top-level keys that it inherits.
pub(crate) struct SeriesTable {
    pub line: usize,
    /// In the order of the known keys, so that the order in which they were typed does not matter.
    pub fields: Vec<Field>,
    pub seeds: Seeds,
    /// The protocols that it has only through `all`.
    pub(super) implied: Vec<String>,
}

/// The series of a config that may use `keys`. Without `[[series]]`, the top level is the one series.
pub(crate) fn sections(text: &str, keys: &[Key]) -> Result<Vec<SeriesTable>> {
    let top = DeTable::parse(text).map_err(|error| syntax_error(text, &error))?.into_inner();
    let lines = Lines::of(text);
    let (defaults, _) = section(&lines, &top, 1, keys, true)?;
    let mut sections = Vec::new();
    for (_, value) in top.iter().filter(|(name, _)| is_series(name.get_ref())) {
        let tables = value.get_ref().as_array().map_or(std::slice::from_ref(value), |tables| tables);
        for table in tables {
            let line = lines.at(table.span().start);
            let Some(table) = table.get_ref().as_table() else {
                refuse!("line {line}: each series starts with a line `[[series]]`, and is named by its key `name`");
            };
            let (mut series, has_own_seeds) = section(&lines, table, line, keys, false)?;
            series.inherit(&defaults, has_own_seeds);
            sections.push(series);
        }
    }
    if sections.is_empty() && defaults.fields.is_empty() {
        refuse!("it has no [[series]]; `harness init` writes configs to start from");
    } else if sections.is_empty() {
        sections.push(defaults);
    }
    sections.sort_by_key(|section| section.line);
    for section in &mut sections {
        section.fields.sort_by_key(|field| keys.iter().position(|key| key.name == field.key.name));
    }
    Ok(sections)
}

/// Where each line ends, so that finding one does not take a pass over the text.
struct Lines(Vec<usize>);

impl Lines {
    fn of(text: &str) -> Self {
        Self(text.match_indices('\n').map(|(end, _)| end).collect())
    }

    fn at(&self, offset: usize) -> usize {
        1 + self.0.partition_point(|&end| end < offset)
    }
}

fn is_series(name: &str) -> bool {
    name.eq_ignore_ascii_case("series")
}

/// The section, and whether it gives seeds.
fn section(lines: &Lines, table: &DeTable, line: usize, keys: &[Key], is_top: bool) -> Result<(SeriesTable, bool)> {
    let mut section = SeriesTable { line, fields: Vec::new(), seeds: Seeds::Count(1), implied: Vec::new() };
    let mut has_seeds = false;
    for (name, value) in table.iter().filter(|(name, _)| !(is_top && is_series(name.get_ref()))) {
        let line = lines.at(name.span().start);
        let mut read = |name: &str, value: &Spanned<DeValue>| {
            let is_repeat = if ["seeds", "seed"].contains(&name.to_lowercase().as_str()) {
                section.seeds = seeds(value.get_ref(), name.len() == "seeds".len()).map_err(|error| error.at(name))?;
                std::mem::replace(&mut has_seeds, true)
            } else if is_series(name) {
                refuse!("a series is named by its key `name`, not `series`");
            } else {
                let key = *find_key(keys, name)?;
                let items = items(value.get_ref()).map_err(|error| error.at(name))?.into();
                section.fields.push(Field { key, line, items, is_own: true });
                section.fields.iter().filter(|field| field.key == key).count() > 1
            };
            if is_repeat { refuse!("`{name}` is given twice") } else { Ok(()) }
        };
        read(name.get_ref(), value).map_err(|error| error.at(format_args!("line {line}")))?;
    }
    Ok((section, has_seeds))
}

fn syntax_error(text: &str, error: &toml::de::Error) -> Error {
    let Some(span) = error.span() else { return Error::input(format!("it is not TOML: {}", error.message())) };
    let line = line_at(text, span.start);
    let typed_line = text.lines().nth(line - 1).unwrap_or_default();
    let typed = typed_line.trim();
    let value = typed.split_once('=').map_or("", |(_, value)| value.trim());
    if let Some(cause) = lookalike(typed_line) {
        return Error::input(format!("line {line}: {} is not TOML: {cause}", quote(typed)));
    }
    let hint = if typed.contains(['“', '”', '‘', '’']) {
        "; use straight quotes"
    } else if value.contains(['*', '^']) && !value.contains(['"', '\'']) {
        "; put formulas in quotes"
    } else if value.contains([',', ';']) && !value.contains(['[', '{']) {
        "; write numbers with a decimal point, and lists as [1, 2]"
    } else {
        ""
    };
    Error::input(format!("line {line}: {} is not TOML: {}{hint}", quote(typed), error.message()))
}

/// Names a character of `line` that passes for a plain one, as editors and web pages leave them. Strings and comments
/// may have any.
fn lookalike(line: &str) -> Option<String> {
    let mut open_quote = None;
    for symbol in line.chars() {
        let (what, fix) = match symbol {
            _ if open_quote.is_some() => {
                open_quote.take_if(|quote| *quote == symbol);
                continue;
            }
            '"' | '\'' => {
                open_quote = Some(symbol);
                continue;
            }
            '#' | '“' | '”' | '‘' | '’' => return None,
            ' '..='~' | '\t' => continue,
            '\u{a0}' | '\u{202f}' | '\u{2007}' => ("a no-break space", "type a plain space"),
            '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}' => {
                ("an invisible character", "delete it")
            }
            _ if symbol.is_control() => ("an invisible character", "delete it"),
            _ if symbol.is_whitespace() => ("a special space", "type a plain space"),
            '\u{2010}'..='\u{2015}' | '−' => ("a dash", "type a plain hyphen"),
            '\u{ff01}'..='\u{ff5e}' => ("a full-width character", "type the plain one"),
            _ => continue,
        };
        return Some(format!("it has {what} (U+{:04X}); {fix}", u32::from(symbol)));
    }
    None
}
