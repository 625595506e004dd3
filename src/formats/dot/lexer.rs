//! The tokens of DOT.

use std::borrow::Cow;
use std::fmt;

use crate::base::error::{Result, refuse};
use crate::base::text::quote;

const KEYWORDS: [&str; 6] = ["strict", "graph", "digraph", "subgraph", "node", "edge"];
const SIGNS: [&str; 10] = ["->", "--", "{", "}", "[", "]", ";", ",", "=", ":"];

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Token<'a> {
    /// A name, a number or a string, without its quotation marks.
    Id(Cow<'a, str>),
    /// A sign, or a keyword in lower case.
    Fixed(&'static str),
    End,
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Id(id) => f.write_str(&quote(id)),
            Self::Fixed(text) => write!(f, "`{text}`"),
            Self::End => f.write_str("the end of the file"),
        }
    }
}

#[derive(Debug)]
pub(super) struct Lexer<'a> {
    /// What has not been read.
    pub rest: &'a str,
}

impl<'a> Lexer<'a> {
    pub fn token(&mut self) -> Result<Token<'a>> {
        self.skip_comments()?;
        if let Some(sign) = SIGNS.into_iter().find(|sign| self.rest.starts_with(sign)) {
            self.take(sign.len());
            return Ok(Token::Fixed(sign));
        }
        match self.rest.chars().next() {
            None => Ok(Token::End),
            Some('"') => self.joined_strings().map(Token::Id),
            Some('<') => self.html().map(|html| Token::Id(html.into())),
            Some(_) if word_length(self.rest) > 0 => {
                let word = self.take(word_length(self.rest));
                let keyword = KEYWORDS.into_iter().find(|keyword| keyword.eq_ignore_ascii_case(word));
                Ok(keyword.map_or(Token::Id(word.into()), Token::Fixed))
            }
            Some(other) => refuse!("a name with {} in it needs quotation marks", quote(&other.to_string())),
        }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    fn skip_comments(&mut self) -> Result<()> {
        loop {
            self.rest = self.rest.trim_start();
            if self.rest.starts_with('#') || self.rest.starts_with("//") {
                self.rest = self.rest.split_once('\n').unwrap_or_default().1;
            } else if let Some(comment) = self.rest.strip_prefix("/*") {
                let Some((_, after)) = comment.split_once("*/") else { refuse!("a comment is never closed with `*/`") };
                self.rest = after;
            } else {
                return Ok(());
            }
        }
    }

    /// `"a" + "b"` is `"ab"`.
    fn joined_strings(&mut self) -> Result<Cow<'a, str>> {
        let mut joined = self.string()?;
        while let Some(after) = self.rest.trim_start().strip_prefix('+') {
            self.rest = after;
            self.skip_comments()?;
            if !self.rest.starts_with('"') {
                refuse!("expected a string in quotation marks after `+`");
            }
            joined.to_mut().push_str(&self.string()?);
        }
        Ok(joined)
    }

    fn string(&mut self) -> Result<Cow<'a, str>> {
        let mut bytes = self.rest.bytes().enumerate().skip(1);
        while let Some((offset, byte)) = bytes.next() {
            if byte == b'\\' {
                bytes.next();
            } else if byte == b'"' {
                let inside = &self.take(offset + 1)[1..offset];
                let plain = !inside.contains('\\');
                return Ok(if plain { inside.into() } else { inside.replace("\\\"", "\"").replace("\\\n", "").into() });
            }
        }
        refuse!("a quotation mark is never closed");
    }

    /// `<…>`, in which angle brackets pair up.
    fn html(&mut self) -> Result<&'a str> {
        let mut depth = 0;
        for (offset, bracket) in self.rest.match_indices(['<', '>']) {
            depth += if bracket == "<" { 1 } else { -1 };
            if depth == 0 {
                return Ok(&self.take(offset + 1)[1..offset]);
            }
        }
        refuse!("a `<` is never closed with `>`");
    }
}

/// Graphviz would split `10.0.0.1`, `2a` and `ap-1`, which nobody means; here each is one name.
fn word_length(text: &str) -> usize {
    let is_letter =
        |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '.') || !(c.is_ascii() || c.is_whitespace());
    let is_in_word = |offset: usize, c| is_letter(c) || c == '-' && text[offset + 1..].starts_with(is_letter);
    text.char_indices().find(|&(offset, c)| !is_in_word(offset, c)).map_or(text.len(), |(offset, _)| offset)
}
