//! How a curve looks. Its protocol gives the colour and the marker, and its variant the dashes and the marker's fill.
//! So no two curves differ in colour alone, and a figure can be printed in grey.

use std::f64::consts::TAU;

use super::scene::{Colour, Mark, Pen, Spot};
use crate::study::row::YARDSTICK_NAME;

pub(super) const INK: Colour = 0x222222;
pub(super) const FAINT_INK: Colour = 0x777777;
pub(super) const BAND: Colour = 0xc4c4c4;
pub(super) const GRID: Colour = 0xe6e6e6;
/// From a curve to its slope. It is pale, so that it does not pass for more of the curve.
pub(super) const LEADER: Colour = 0xcccccc;
pub(super) const PAPER: Colour = 0xffffff;

/// A regular polygon or a star.
#[derive(Clone, Copy, PartialEq, serde::Serialize)]
pub(super) struct Marker {
    corners: u8,
    is_star: bool,
    /// Clockwise from a corner at the top.
    degrees: u8,
}

const fn polygon(corners: u8, degrees: u8) -> Marker {
    Marker { corners, is_star: false, degrees }
}

const fn star(corners: u8, degrees: u8) -> Marker {
    Marker { corners, is_star: true, degrees }
}

/// The colours are from Okabe and Ito's and Tol's palettes for colour-blind readers.
const PROTOCOLS: [(&str, Colour, Marker); 19] = [
    ("sparse", 0x0072b2, polygon(16, 0)),
    ("simple-sparse", 0xd55e00, polygon(4, 45)),
    ("regular", 0x009e73, polygon(3, 0)),
    ("regular-tuned", 0x332288, polygon(3, 60)),
    ("round-robin", 0xaa4499, polygon(4, 0)),
    ("cgr", 0x999933, star(4, 0)),
    ("selector", 0xcc6677, star(4, 45)),
    ("bounded-degree", 0x661100, polygon(3, 30)),
    ("grx", 0xe69f00, star(5, 0)),
    ("randomized", 0x44aa99, polygon(3, 90)),
    ("decay", 0x56b4e9, polygon(6, 30)),
    ("selective-broadcast", 0x8c510a, star(7, 0)),
    ("leader-tree", 0x004488, polygon(5, 18)),
    ("gather-dag", 0x228833, polygon(7, 0)),
    ("aloha", 0xee7733, star(6, 30)),
    ("decay-gossip", 0x33bbee, polygon(5, 54)),
    (YARDSTICK_NAME, 0x888888, star(9, 0)),
    ("triplesel", 0x882255, polygon(5, 0)),
    ("strong", 0x117733, star(6, 0)),
];
/// For any other protocol, by its name.
const SPARE: [(Colour, Marker); 5] = [
    (0x000000, star(3, 0)),
    (0xcc3311, star(3, 60)),
    (0x6699cc, polygon(5, 36)),
    (0x997700, star(8, 0)),
    (0xee3377, star(5, 36)),
];

const DASHES: [&[f32]; MAX_VARIANTS] = [&[], &[4.0, 2.0], &[1.0, 1.5], &[5.0, 1.5, 1.0, 1.5], &[9.0, 2.0]];
/// The most curves of one protocol that a figure can tell apart.
pub(in crate::analysis::report) const MAX_VARIANTS: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Look {
    pub colour: Colour,
    pub outline: Marker,
    pub variant: usize,
}

impl Look {
    /// For what belongs to no protocol.
    pub const fn neutral(colour: Colour) -> Self {
        Self { colour, outline: polygon(6, 0), variant: 0 }
    }

    /// The look of each of some distinct protocols. Of two that would share a spare one, the later takes the next.
    pub fn of_protocols(names: &[&str]) -> Vec<Self> {
        let mut looks: Vec<Self> = Vec::new();
        for name in names {
            let own = PROTOCOLS.iter().find(|known| known.0 == *name).map(|known| (known.1, known.2));
            let first = name.bytes().map(usize::from).sum::<usize>() % SPARE.len();
            let mut spare = SPARE.iter().cycle().skip(first).take(SPARE.len()).copied();
            let is_free = |spare: &(Colour, Marker)| looks.iter().all(|look| look.colour != spare.0);
            let (colour, outline) = own.or_else(|| spare.find(is_free)).unwrap_or(SPARE[first]);
            looks.push(Self { colour, outline, variant: 0 });
        }
        looks
    }

    pub fn pen(self, width: f64) -> Pen {
        Pen { colour: self.colour, width, dashes: DASHES[self.variant % MAX_VARIANTS] }
    }

    /// Solid, hollow or pale, by the variant.
    pub fn marker(self, at: Spot) -> Mark {
        let pale = (self.colour >> 1 & 0x7f7f7f) + 0x808080;
        let radius = match self.outline {
            Marker { is_star: true, .. } => 3.1,
            Marker { corners: 3, .. } => 2.7,
            Marker { corners: 4, .. } => 2.5,
            Marker { .. } => 2.1,
        };
        let fill = Some([self.colour, PAPER, pale][self.variant % 3]);
        Mark::Path { spots: self.outline.around(at, radius), pen: Pen { width: 0.6, ..Pen::thin(self.colour) }, fill }
    }
}

impl Marker {
    fn around(self, (x, y): Spot, radius: f64) -> Vec<Spot> {
        let count = self.corners << u8::from(self.is_star);
        let corner = |index: u8| {
            let angle = TAU * (f64::from(index) / f64::from(count) + f64::from(self.degrees) / 360.0);
            let radius = if self.is_star && index % 2 == 1 { 0.42 * radius } else { radius };
            (x + radius * libm::sin(angle), y - radius * libm::cos(angle))
        };
        (0..count).map(corner).collect()
    }
}

/// What marks the best point of a curve.
pub(super) fn ring(at: Spot) -> Mark {
    let mut spots = polygon(28, 0).around(at, 4.8);
    spots.push(spots[0]);
    Mark::Path { spots, pen: Pen { width: 0.8, ..Pen::thin(INK) }, fill: None }
}
