//! The one font of all figures, DejaVu Sans. It is built in, so a figure is the same on every machine.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};

use crate::analysis::report::text::{Letter, letters};
use crate::base::text::names::shortened;

pub(super) static FACE: LazyLock<Face> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the built-in font is sound"));

/// The size of all text, in points. The font is large for its size: this reads like 8 pt Times.
pub(super) const SIZE: f64 = 7.0;
pub(super) const RAISED_SIZE: f64 = 5.4;
/// How far a superscript is above the line.
pub(super) const RISE: f64 = 2.6;
/// From the baseline to the middle of a digit.
pub(super) const MIDDLE: f64 = 2.5;
pub(super) const LINE_HEIGHT: f64 = 9.5;

/// A glyph's width as a share of the font's size.
pub(super) fn advance(glyph: GlyphId) -> f64 {
    f64::from(FACE.glyph_hor_advance(glyph).unwrap_or(0)) / f64::from(FACE.units_per_em())
}

/// In points. What the font lacks gets a full square, as the viewer of an SVG is likely to need.
pub(super) fn width(text: &[Letter]) -> f64 {
    let size = |letter: &Letter| if letter.is_raised { RAISED_SIZE } else { SIZE };
    text.iter().map(|letter| size(letter) * FACE.glyph_index(letter.symbol).map_or(1.0, advance)).sum()
}

/// `text` in at most `most` lines that fit in `room`. If it needs more, it is [`shortened`] to what tells it from `others`.
pub(super) fn lines(text: &str, others: &[&str], room: f64, most: usize) -> Vec<Vec<Letter>> {
    let shown = shortened(text, others, |text| wrapped(text, room, most + 1).len() <= most);
    wrapped(&shown, room, most)
}

/// The first lines of `text`, up to `most`. They are broken at spaces where they can be.
fn wrapped(text: &str, room: f64, most: usize) -> Vec<Vec<Letter>> {
    let fitting = |text: &[Letter], mut room: f64| {
        let fits = |letter: &&Letter| {
            room -= width(&[**letter]);
            room >= 0.0
        };
        text.iter().take_while(fits).count().max(1)
    };
    let all = letters(text.trim());
    let mut lines = Vec::new();
    let mut rest = &all[..];
    while !rest.is_empty() && lines.len() < most {
        let fit = fitting(rest, room);
        if fit == rest.len() {
            lines.push(rest.to_vec());
            break;
        }
        let space = rest[..=fit].iter().rposition(|&letter| letter == Letter::plain(' '));
        lines.push(rest[..space.unwrap_or(fit)].to_vec());
        rest = &rest[space.map_or(fit, |space| space + 1)..];
    }
    lines
}

/// One line that fits in `room`.
pub(super) fn line(text: &str, others: &[&str], room: f64) -> Vec<Letter> {
    lines(text, others, room, 1).pop().unwrap_or_default()
}
