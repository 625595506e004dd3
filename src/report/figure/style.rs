//! Colours, markers and text.

use plotters::style::{FontDesc, FontFamily, FontStyle, RGBColor};

/// Drawing units in a pixel. Plotters rounds to whole units, which would make smooth curves ragged.
pub(super) const PX: i32 = 4;

/// Okabe and Ito's palette for colour-blind readers, without its yellow, which is faint on white, and its black.
pub(super) const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
pub(super) const INK: RGBColor = RGBColor(51, 51, 51);
/// For solid reference lines, so that a dashed one on top of them shows.
pub(super) const FAINT_INK: RGBColor = RGBColor(140, 140, 140);
pub(super) const GRID: RGBColor = RGBColor(230, 230, 230);

/// The outlines of a disc, a square, a triangle, a diamond, a triangle on its tip, a cross and a star. There is one
/// more than there are colours, so that a colour comes round again with another marker.
#[rustfmt::skip]
const MARKERS: [&[(i32, i32)]; 7] = [
    &[(16, 0), (14, 8), (8, 14), (0, 16), (-8, 14), (-14, 8), (-16, 0), (-14, -8), (-8, -14), (0, -16),
      (8, -14), (14, -8)],
    &[(-14, -14), (14, -14), (14, 14), (-14, 14)],
    &[(0, -21), (19, 13), (-19, 13)],
    &[(0, -21), (18, 0), (0, 21), (-18, 0)],
    &[(0, 21), (19, -13), (-19, -13)],
    &[(-6, -19), (6, -19), (6, -6), (19, -6), (19, 6), (6, 6), (6, 19), (-6, 19), (-6, 6), (-19, 6),
      (-19, -6), (-6, -6)],
    &[(0, -23), (6, -8), (22, -7), (10, 3), (14, 19), (0, 10), (-14, 19), (-10, 3), (-22, -7), (-6, -8)],
];

pub(super) fn colour(index: Option<usize>) -> RGBColor {
    index.map_or(INK, |index| COLOURS[index % COLOURS.len()])
}

pub(super) fn marker(index: Option<usize>, (x, y): (i32, i32)) -> Vec<(i32, i32)> {
    MARKERS[index.unwrap_or(0) % MARKERS.len()].iter().map(|(dx, dy)| (x + dx, y + dy)).collect()
}

/// A font of `pixels` that the viewer supplies. Plotters divides sizes by 1.24.
pub(super) fn font(pixels: i32, style: FontStyle) -> FontDesc<'static> {
    FontDesc::new(FontFamily::SansSerif, 1.24 * f64::from(pixels * PX), style)
}

/// `text` without the characters that XML forbids, cut to at most `limit` characters.
pub(super) fn printable(text: &str, limit: usize) -> String {
    let is_cut = text.chars().count() > limit;
    let clean =
        |symbol: char| if symbol.is_control() || matches!(symbol, '\u{fffe}' | '\u{ffff}') { ' ' } else { symbol };
    text.chars().take(limit - usize::from(is_cut)).map(clean).chain(is_cut.then_some('…')).collect()
}

/// `text` broken between words into lines of at most `limit` characters.
pub(super) fn wrapped(text: &str, limit: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace().map(|word| printable(word, limit)) {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < limit => line.extend([" ", &word]),
            _ => lines.push(word),
        }
    }
    lines
}
