//! Your own graph family: a square grid that wraps round. This binary has every command of `harness`.
//!
//! ```sh
//! cargo run --release --example torus -- run --protocol sparse --family torus --n 1024 --one-way
//! ```

use std::process::ExitCode;

use harness::{Density, Error, Family, Harness, Key, Node, Request, Result, Rng};

const ONE_WAY: Key = Key::switch("one_way", false, "Arcs of the torus lead only right and down");

struct Torus;

impl Family for Torus {
    fn name(&self) -> &str {
        "torus"
    }

    fn summary(&self) -> &str {
        "A square grid that wraps round; n is rounded down to a square"
    }

    fn density(&self) -> Density {
        Density::Fixed
    }

    fn keys(&self) -> &[Key] {
        &[ONE_WAY]
    }

    fn size(&self, request: &Request) -> Result<(usize, usize)> {
        let side = request.n.isqrt();
        if side < 3 {
            return Err(Error::input(format!("n = {} is too small: a torus has at least 3 × 3 nodes", request.n)));
        }
        let degree = if request.keys.switch(&ONE_WAY) { 2 } else { 4 };
        Ok((side * side, side * side * degree))
    }

    fn build(&self, request: &Request, _: &mut Rng) -> Vec<(Node, Node)> {
        let side = request.n.isqrt();
        let node = |row: usize, column: usize| (row % side * side + column % side) as Node;
        let mut arcs = Vec::new();
        for row in 0..side {
            for column in 0..side {
                arcs.extend([node(row, column + 1), node(row + 1, column)].map(|next| (node(row, column), next)));
            }
        }
        if request.keys.switch(&ONE_WAY) {
            return arcs;
        }
        arcs.into_iter().flat_map(|(from, to)| [(from, to), (to, from)]).collect()
    }
}

fn main() -> ExitCode {
    Harness::new().family(Torus).main()
}
