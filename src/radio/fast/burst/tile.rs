//! A tile with a row for every node, for rounds in which many nodes hear something.

use super::reel::Delivery;
use crate::bits::{Block, Kernel};
use crate::graph::Node;

pub(super) struct DenseTile {
    columns: Block,
    rows: Vec<Block>,
    /// For each row, [`HAS_SOME`] and [`LACKS_SOME`]. These stay in the cache when the rows do not.
    states: Vec<u8>,
    /// This round's deliveries that may bring news, and what they carry.
    useful: Vec<Delivery>,
    messages: Vec<Block>,
}

const HAS_SOME: u8 = 1;
const LACKS_SOME: u8 = 2;

impl DenseTile {
    /// No node has any of the first `columns` yet.
    pub fn new(n: usize, columns: usize) -> Self {
        let (rows, states) = (vec![Block::ZERO; n], vec![LACKS_SOME; n]);
        Self { columns: Block::range(0, columns), rows, states, useful: Vec::new(), messages: Vec::new() }
    }

    pub fn start(&mut self, node: Node, column: usize) {
        self.rows[node as usize] |= Block::of([column]);
        self.states[node as usize] |= HAS_SOME;
    }

    /// Reads all the senders of one round, then writes to its receivers. Returns the columns with news.
    #[inline(always)]
    pub fn play(&mut self, kernel: Kernel, round: &[Vec<Delivery>]) -> Block {
        let (columns, rows, states) = (self.columns, &mut self.rows[..], &mut self.states[..]);
        self.useful.resize(self.useful.len().max(round.iter().map(Vec::len).sum()), (0, 0));
        let (useful, mut count) = (&mut self.useful[..], 0);
        for part in round {
            for &(sender, receiver) in part {
                useful[count] = (sender, receiver);
                count += usize::from(states[sender as usize] & states[receiver as usize] >> 1);
            }
        }
        self.messages.resize(self.messages.len().max(count), Block::ZERO);
        for (message, &(sender, _)) in self.messages.iter_mut().zip(&useful[..count]) {
            *message = rows[sender as usize];
        }
        let mut news = Block::ZERO;
        for (&message, &(_, receiver)) in self.messages.iter().zip(&useful[..count]) {
            let row = &mut rows[receiver as usize];
            news = kernel.or(news, kernel.learn(row, message));
            states[receiver as usize] = HAS_SOME | (LACKS_SOME * u8::from(kernel.has_news(columns, *row)));
        }
        news
    }

    /// The columns that some node lacks.
    #[inline(always)]
    pub fn unfinished(&self) -> Block {
        self.columns.without(self.rows.iter().fold(self.columns, |all, &row| all & row))
    }
}
