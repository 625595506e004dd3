//! A figure as plain data, for another program to draw. `scripts/plot.py` reads it.

use serde::Serialize;

use super::axis::Axis;
use super::style::{BAND, Marker};
use super::track::Track;
use super::{Figure, Joining, Shape};

/// All that a figure shows, with nothing laid out.
#[derive(Serialize)]
pub(crate) struct FigureData {
    title: String,
    x: Axis,
    y: Axis,
    curves: Vec<CurveData>,
    /// Which curves hide each other, if any do.
    note: String,
}

#[derive(Serialize)]
struct CurveData {
    label: String,
    protocol: Option<String>,
    /// As `#rrggbb`.
    colour: String,
    /// A calculated line has none.
    marker: Option<Marker>,
    /// Which dashes and which fill it has, counted from 0.
    variant: usize,
    is_broad: bool,
    joining: Joining,
    /// Each is x, and the least, the median and the greatest y.
    points: Vec<[f64; 4]>,
    /// The x of each point that is marked as the best.
    best: Vec<f64>,
}

impl Figure {
    /// Lines across the whole figure are left out.
    pub(in crate::analysis::report) fn data(&self) -> FigureData {
        let curve = |Track { series, look, .. }: Track| {
            let Shape::Through(points) = &series.shape else { return None };
            Some(CurveData {
                label: series.label.clone(),
                protocol: series.protocol.clone(),
                colour: format!("#{:06x}", if series.is_broad { BAND } else { look.colour }),
                marker: series.has_markers.then_some(look.outline),
                variant: look.variant,
                is_broad: series.is_broad,
                joining: series.joining,
                points: points.iter().map(|(x, y)| [*x, y.low, y.median, y.high]).collect(),
                best: series.best.clone(),
            })
        };
        let title = self.title.clone();
        let is_in_title = |name: &str| title.split(", ").any(|part| part.replace('≈', "=") == name);
        let title = match &self.series_name {
            Some(name) if !is_in_title(name) => format!("{name}, {title}"),
            _ => title,
        };
        let tracks = self.tracks();
        let note = self.overlap_note(&tracks);
        let curves = tracks.into_iter().filter_map(curve).collect();
        FigureData { title, x: self.x.clone(), y: self.y.clone(), curves, note }
    }
}
