//! Disk graphs: which points are within range of each other.

use std::collections::HashMap;

use super::links::{Direction, Links};
use crate::base::error::{Result, refuse};
use crate::model::graph::Node;

pub(super) type Position = [f64; 3];

/// The Earth's mean radius in metres.
const EARTH_RADIUS: f64 = 6_371_008.8;

/// Lets 0.3 and 0.4 be 0.1 apart, which in binary they are not quite.
const TOLERANCE: f64 = 1.0 + 1e-9;

/// The farthest a point may be from the origin, in radii. Beyond it, rounding would blur the grid.
const MAX_EXTENT: f64 = 1e12;

/// An edge for each two points at most `radius` apart.
pub(super) fn links(points: &[Position], radius: f64) -> Result<Links> {
    // In a grid of cubes just over a radius wide, neighbours lie in the same cube or in one that touches it.
    let mut grid: HashMap<[i64; 3], Vec<Node>> = HashMap::new();
    let mut links = Links::default();
    for (node, point) in (0..).zip(points) {
        if point.iter().any(|coordinate| coordinate.abs() / radius > MAX_EXTENT) {
            refuse!("the radius {radius:e} is too small for coordinates as large as these; check the units");
        }
        let [x, y, z] = point.map(|coordinate| (coordinate / radius / 1.001).floor() as i64);
        let around = (0..27).map(|cube| [x + cube % 3 - 1, y + cube / 3 % 3 - 1, z + cube / 9 - 1]);
        for &other in around.filter_map(|cube| grid.get(&cube)).flatten() {
            let gaps = point.iter().zip(points[other as usize]).map(|(a, b)| (a - b) / radius);
            if gaps.map(|gap| gap * gap).sum::<f64>() <= TOLERANCE {
                links.add(other, node, Direction::BothWays).map_err(|error| error.at("the radius is too large"))?;
            }
        }
        grid.entry([x, y, z]).or_default().push(node);
    }
    Ok(links)
}

/// A place on the globe, from degrees to metres from its centre. `libm` gives the same bits on every machine.
pub(super) fn on_earth(latitude: f64, longitude: f64) -> Result<Position> {
    if latitude.abs() > 90.0 || longitude.abs() > 360.0 {
        refuse!("{latitude}, {longitude} is not a latitude and a longitude in degrees");
    }
    let (north, across) = libm::sincos(latitude.to_radians());
    let (east, front) = libm::sincos(longitude.to_radians());
    Ok([across * front, across * east, north].map(|unit| unit * EARTH_RADIUS))
}

/// The straight distance between two places that are `metres` apart along the ground.
pub(super) fn chord(metres: f64) -> f64 {
    2.0 * EARTH_RADIUS * libm::sin((metres / EARTH_RADIUS).min(std::f64::consts::PI) / 2.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::text::testing::dice;

    #[test]
    fn the_grid_finds_the_pairs_that_trying_all_finds() {
        let mut roll = dice(1);
        let points: Vec<Position> = (0..300).map(|_| [0; 3].map(|_| roll(21) as f64 - 10.0)).collect();
        let squared = |a: Node, b: Node| {
            (0..3).map(|axis| (points[a as usize][axis] - points[b as usize][axis]).powi(2)).sum::<f64>()
        };
        let near: Vec<_> =
            (0..300).flat_map(|a| (a + 1..300).map(move |b| (a, b))).filter(|&(a, b)| squared(a, b) <= 9.0).collect();
        let mut found = links(&points, 3.0).unwrap().edges;
        found.sort_unstable();
        assert_eq!(found, near);
    }
}
