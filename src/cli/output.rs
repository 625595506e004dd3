//! Named values, printed for people or as one flat JSON object.

use std::fmt::Display;

use super::console;
use crate::base::count::Count;
use crate::base::error::Result;
use crate::base::text::layout;

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub(crate) enum OutputFormat {
    #[default]
    Text,
    Json,
}

impl OutputFormat {
    /// Says something that comes before all numbers.
    pub fn headline(self, sentence: Option<String>) -> Result<()> {
        sentence.map_or(Ok(()), |sentence| self.say(&sentence, format!("{sentence}\n\n")))
    }

    /// Says something that comes after them.
    pub fn remark(self, sentence: Option<String>) -> Result<()> {
        sentence.map_or(Ok(()), |sentence| self.say(&sentence, format!("\n{sentence}\n")))
    }

    /// Beside JSON, what is for people goes to standard error.
    fn say(self, sentence: &str, as_text: String) -> Result<()> {
        match self {
            Self::Text => return console::print(as_text),
            Self::Json => console::note(sentence),
        }
        Ok(())
    }
}

/// Each field is kept both ways. One that does not apply is `null` in JSON, and left out of the text.
#[derive(Default)]
pub(crate) struct Fields(Vec<Printed>);

struct Printed {
    name: String,
    text: Option<String>,
    json: String,
}

impl Fields {
    fn push(&mut self, name: &str, text: Option<String>, json: Option<String>) {
        self.0.push(Printed { name: name.to_owned(), text, json: json.unwrap_or_else(|| "null".to_owned()) });
    }

    pub fn text(&mut self, name: &str, value: &str) {
        self.push(name, Some(value.to_owned()).filter(|value| !value.is_empty()), serde_json::to_string(value).ok());
    }

    pub fn optional_text(&mut self, name: &str, value: Option<String>) {
        match value {
            Some(value) => self.text(name, &value),
            None => self.push(name, None, None),
        }
    }

    /// A number or a switch, which JSON spells as Rust does.
    pub fn plain(&mut self, name: &str, value: Option<impl Display>) {
        let spelled = value.map(|value| value.to_string());
        self.push(name, spelled.clone(), spelled);
    }

    /// Exact if it can be. Otherwise the text has a power of two, and JSON a float if one is large enough.
    pub fn count(&mut self, name: &str, value: Option<Count>) {
        match value {
            Some(count) if count.exact().is_none() => self.power(name, count.log2()),
            _ => self.plain(name, value),
        }
    }

    /// The number 2^`log2`. It does not apply if that is NaN.
    pub fn power(&mut self, name: &str, log2: f64) {
        match crate::study::row::power_of_two(log2) {
            _ if log2.is_nan() => self.push(name, None, None),
            Some(value) if value < 1e15 => self.plain(name, Some(value)),
            value => self.push(name, Some(Count::from_log2(log2).to_string()), value.map(|value| format!("{value:e}"))),
        }
    }

    /// Any value, for JSON alone.
    pub fn data(&mut self, name: &str, value: impl serde::Serialize) {
        self.push(name, None, serde_json::to_string(&value).ok());
    }

    /// An object, for JSON alone.
    pub fn object(&mut self, name: &str, object: &Self) {
        self.push(name, None, Some(object.json()));
    }

    /// A list of objects, which the text leaves to the caller.
    pub fn list(&mut self, name: &str, items: &[Self]) {
        self.push(name, None, Some(Self::json_list(items)));
    }

    pub fn json_list(items: &[Self]) -> String {
        format!("[{}]", items.iter().map(Self::json).collect::<Vec<_>>().join(","))
    }

    pub fn json(&self) -> String {
        let members: Vec<_> = self.0.iter().map(|field| format!("\"{}\":{}", field.name, field.json)).collect();
        format!("{{{}}}", members.join(","))
    }

    /// In the text format, `more` follows.
    pub fn print(&self, format: OutputFormat, more: &str) -> Result<()> {
        let lines: Vec<_> =
            self.0.iter().filter_map(|field| Some(vec![field.name.clone(), field.text.clone()?])).collect();
        console::print(match format {
            OutputFormat::Text => layout::columns(&lines, 2) + more,
            OutputFormat::Json => self.json() + "\n",
        })
    }
}
