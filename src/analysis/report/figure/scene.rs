//! A figure once it is laid out: paths and text, in points from the top left corner. SVG and PDF both write this.

use crate::analysis::report::text::Letter;

pub(super) type Spot = (f64, f64);
/// As `0xRRGGBB`.
pub(super) type Colour = u32;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Pen {
    pub colour: Colour,
    pub width: f64,
    /// The lengths of strokes and gaps in turn; none for a solid line.
    pub dashes: &'static [f32],
}

impl Pen {
    pub const fn thin(colour: Colour) -> Self {
        Self { colour, width: 0.5, dashes: &[] }
    }
}

pub(in crate::analysis::report) struct Scene {
    pub(super) width: f64,
    pub(super) height: f64,
    /// Later ones lie on top.
    pub(super) marks: Vec<Mark>,
}

pub(super) enum Mark {
    /// It is closed if it is filled.
    Path { spots: Vec<Spot>, pen: Pen, fill: Option<Colour> },
    /// `at` is on the baseline. Text that `reads_up` is turned a quarter.
    Text { letters: Vec<Letter>, at: Spot, anchor: Anchor, colour: Colour, reads_up: bool },
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

impl Scene {
    pub(super) fn line(&mut self, spots: impl Into<Vec<Spot>>, pen: Pen) {
        self.marks.push(Mark::Path { spots: spots.into(), pen, fill: None });
    }

    pub(super) fn text(&mut self, letters: Vec<Letter>, at: Spot, anchor: Anchor, colour: Colour) {
        self.marks.push(Mark::Text { letters, at, anchor, colour, reads_up: false });
    }

    pub(super) fn letters(&self) -> impl Iterator<Item = &Letter> {
        self.marks.iter().flat_map(|mark| match mark {
            Mark::Text { letters, .. } => &letters[..],
            Mark::Path { .. } => &[],
        })
    }
}
