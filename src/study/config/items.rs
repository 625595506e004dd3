//! The values of one key: single ones, lists, ranges and globs.

use std::path::Path;
use std::rc::Rc;

use toml::de::{DeTable, DeValue};

use super::{MAX_POINTS, Seeds};
use crate::base::error::{Error, Result, refuse, unknown};
use crate::base::keys::{Formula, Key, Kind, Sizes};
use crate::base::text::quote;
use crate::study::frozen;
use crate::study::keys::GRAPH;

#[derive(Clone)]
pub(super) enum Item {
    /// As the flag of the same name would take it.
    One(String),
    Range {
        from: Formula,
        to: Formula,
        stride: Stride,
    },
}

#[derive(Clone, Copy)]
pub(super) enum Stride {
    Times(f64),
    Step(f64),
}

pub(super) fn items(value: &DeValue) -> Result<Vec<Item>> {
    let item = |value: &DeValue| value.as_table().map_or_else(|| scalar(value).map(Item::One), range);
    match value.as_array() {
        Some(list) if list.is_empty() => refuse!("the list is empty"),
        Some(list) => list.iter().map(|value| item(value.get_ref())).collect(),
        None => Ok(vec![item(value)?]),
    }
}

fn scalar(value: &DeValue) -> Result<String> {
    match value {
        DeValue::String(text) => Ok(text.to_string()),
        DeValue::Integer(integer) => match i128::from_str_radix(integer.as_str(), integer.radix()) {
            Ok(integer) => Ok(integer.to_string()),
            Err(_) => refuse!("the number is too large"),
        },
        DeValue::Float(float) => Ok(float.as_str().trim_start_matches('+').to_owned()),
        DeValue::Boolean(switch) => Ok(switch.to_string()),
        other => refuse!("expected a number, a string or a switch, and found this: {}", other.type_str()),
    }
}

/// The formula under each of `names` in an inline table that may have no other keys.
fn parts<const COUNT: usize>(table: &DeTable, names: [&str; COUNT]) -> Result<[Option<Formula>; COUNT]> {
    let mut parts = [const { None }; COUNT];
    for (name, value) in table {
        let index = names.iter().position(|known| known.eq_ignore_ascii_case(name.get_ref()));
        let index = index.ok_or_else(|| unknown("key", name.get_ref(), names))?;
        if parts[index].replace(Formula::parse(&scalar(value.get_ref())?)?).is_some() {
            refuse!("`{}` is given twice", names[index]);
        }
    }
    Ok(parts)
}

fn range(table: &DeTable) -> Result<Item> {
    let [Some(from), Some(to), times, step] = parts(table, ["from", "to", "times", "step"])? else {
        refuse!("a range needs `from` and `to`");
    };
    let stride = match (times.map(|times| times.real()).transpose()?, step.map(|step| step.real()).transpose()?) {
        (Some(times), None) if times > 1.0 => Stride::Times(times),
        (None, Some(step)) if step > 0.0 => Stride::Step(step),
        _ => refuse!("a range needs either `times`, above 1, or `step`, above 0"),
    };
    Ok(Item::Range { from, to, stride })
}

/// `from`, and each further value up to `to`.
fn walk(from: f64, to: f64, stride: Stride) -> Result<Vec<f64>> {
    if from > to {
        refuse!("the range is empty: from = {from} is above to = {to}");
    }
    let value = |index: f64| match stride {
        _ if index == 0.0 => from,
        Stride::Times(times) => from * libm::pow(times, index),
        Stride::Step(step) => from + step * index,
    };
    let values: Vec<f64> =
        (0..=MAX_POINTS).map(|index| value(index as f64)).take_while(|&value| value <= to * (1.0 + 1e-14)).collect();
    if values.len() > MAX_POINTS {
        refuse!("the range has more than {MAX_POINTS} points, which is the limit; take a larger step");
    }
    Ok(values)
}

#[derive(Clone)]
pub(crate) struct Field {
    pub key: Key,
    pub line: usize,
    pub(super) items: Rc<[Item]>,
    /// Whether the series sets it. An inherited key need not apply to every series.
    pub is_own: bool,
}

impl Field {
    /// The bytes of its longest value, as typed.
    pub(super) fn longest_text(&self) -> usize {
        self.items.iter().map(|item| if let Item::One(text) = item { text.len() } else { 0 }).max().unwrap_or(0)
    }

    /// Its values, with ranges read at `sizes` and globs matched from `folder`.
    pub(super) fn values(&self, sizes: &Sizes, folder: &Path) -> Result<Vec<String>> {
        let expand = |item: &Item| match (item, self.key.kind) {
            (Item::One(pattern), _) if self.key == GRAPH => matching_files(pattern, folder),
            (Item::One(text), _) => Ok(vec![text.clone()]),
            (Item::Range { from, to, stride }, Kind::Formula) => {
                let end = |formula: &Formula| formula.whole(sizes).map(|end| end.ratio(1.into()));
                Ok(walk(end(from)?, end(to)?, *stride)?
                    .into_iter()
                    .map(|value| format!("{value:.0}", value = value.round()))
                    .collect())
            }
            (Item::Range { from, to, stride }, Kind::Real(_) | Kind::Probability) => {
                Ok(walk(from.real()?, to.real()?, *stride)?.into_iter().map(|value| format!("{value:.11e}")).collect())
            }
            _ => refuse!("it takes no range"),
        };
        let mut values = Vec::new();
        for item in self.items.iter() {
            let place = format!("line {}: {}", self.line, self.key.name);
            values.extend(expand(item).map_err(|error| error.at(&place))?);
            if values.len() > MAX_POINTS {
                refuse!("{place}: it has more than {MAX_POINTS} points, which is the limit");
            }
        }
        Ok(values)
    }
}

/// The files that `pattern` names, sorted, and relative to `folder` if it is.
pub(super) fn matching_files(pattern: &str, folder: &Path) -> Result<Vec<String>> {
    if let Some(files) = frozen::matches(folder, pattern) {
        return Ok(files);
    } else if !pattern.contains(['*', '?', '[']) || folder.join(pattern).exists() {
        return Ok(vec![pattern.to_owned()]);
    }
    let is_relative = Path::new(pattern).is_relative();
    let folder = std::path::absolute(folder.join(".")).map_err(|cause| Error::reading(folder, cause))?;
    let whole = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(pattern);
    let options = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let found = glob::glob_with(&whole.to_string_lossy(), options)
        .map_err(|cause| Error::input(format!("`{pattern}`: {cause}")))?;
    let mut files = Vec::new();
    for path in found {
        let path = path.map_err(Error::input)?;
        if path.is_file() {
            files.push(
                path.strip_prefix(&folder).ok().filter(|_| is_relative).unwrap_or(&path).to_string_lossy().into_owned(),
            );
        }
    }
    if files.is_empty() {
        refuse!("no file matches `{pattern}`, looking from {}", folder.display());
    }
    Ok(files)
}

/// The value of `seeds`, where a single number is a count, or of `seed`, where it is that seed.
pub(super) fn seeds(value: &DeValue, single_is_count: bool) -> Result<Seeds> {
    let is_adaptive = |table: &&DeTable| table.keys().all(|name| !name.get_ref().eq_ignore_ascii_case("from"));
    let whole = |formula: &Formula| formula.whole(&Sizes::default()).map(crate::Count::saturating_u64);
    if let Some(table) = value.as_table().filter(is_adaptive) {
        let [Some(min), Some(max), Some(precision)] = parts(table, ["min", "max", "precision"])? else {
            refuse!("it needs all of `min`, `max` and `precision`");
        };
        let seeds = Seeds::Adaptive { min: whole(&min)?, max: whole(&max)?, precision: precision.real()? };
        if !seeds.is_valid() {
            refuse!("it needs 2 ≤ min ≤ max, and a precision between 0 and 1, such as 0.02 for ±2%");
        }
        return Ok(seeds);
    }
    let seed = |text: &str| {
        text.trim().parse::<u64>().map_err(|_| Error::input(format!("{} is not a whole number from 0 up", quote(text))))
    };
    let mut seeds = Vec::new();
    for item in items(value)? {
        match item {
            Item::One(text) => seeds.push(seed(&text)?),
            Item::Range { from, to, stride } => {
                for value in walk(from.real()?, to.real()?, stride)? {
                    seeds.push(seed(&value.round().to_string())?);
                }
            }
        }
        if seeds.len() > MAX_POINTS {
            refuse!("the list has more than {MAX_POINTS} seeds; give their number instead");
        }
    }
    seeds.sort_unstable();
    seeds.dedup();
    match seeds[..] {
        _ if !single_is_count || value.is_array() || value.is_table() => Ok(Seeds::List(seeds.into())),
        [count] if count > 0 => Ok(Seeds::Count(count)),
        _ => refuse!("it must be at least 1"),
    }
}
