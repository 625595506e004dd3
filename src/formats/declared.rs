//! For the formats that declare their nodes apart from their links, in either order.

use super::draft::Draft;
use super::ids::Names;
use super::links::{Direction, Links};
use crate::base::error::Result;
use crate::base::text::counted;
use crate::model::graph::Node;

#[derive(Debug, Default)]
pub(super) struct Declared {
    names: Names,
    links: Links,
    /// By node; those past its end were not declared.
    is_declared: Vec<bool>,
}

impl Declared {
    /// Even if all ids are integers.
    pub fn label_by_appearance(&mut self) {
        self.names.is_by_appearance = true;
    }

    pub fn node(&mut self, id: &str) -> Result<()> {
        let node = self.names.node(id)?;
        self.is_declared.resize(self.names.len(), false);
        self.is_declared[node as usize] = true;
        Ok(())
    }

    pub fn link(&mut self, from: &str, to: &str, direction: Direction) -> Result<()> {
        self.ends(from, to).and_then(|ends| self.add(ends, direction))
    }

    /// For a link whose direction is not known yet: its ends, to be [added](Self::add) later.
    pub fn ends(&mut self, from: &str, to: &str) -> Result<(Node, Node)> {
        Ok((self.names.node(from)?, self.names.node(to)?))
    }

    pub fn add(&mut self, (from, to): (Node, Node), direction: Direction) -> Result<()> {
        self.links.add(from, to, direction)
    }

    pub fn into_draft(self) -> Draft {
        let undeclared = self.names.len() - self.is_declared.iter().filter(|&&declared| declared).count();
        let note = (undeclared > 0).then(|| format!("added {} that only links name", counted(undeclared, "node")));
        Draft::named(self.names, self.links).noting(note)
    }
}
