//! A tile with a row for every node, for rounds in which many nodes hear something.

use rayon::prelude::*;

use super::delivery_list::{CHUNK, Delivery};
use crate::base::bits::{Block, Kernel};
use crate::model::graph::Node;

pub(super) struct DenseTile {
    columns: Block,
    rows: Vec<Block>,
    /// For each row, [`HAS_SOME`] and [`LACKS_SOME`]. These stay in the cache when the rows do not.
    states: Vec<u8>,
    /// One for each chunk of receivers.
    inboxes: Vec<Inbox>,
}

const HAS_SOME: u8 = 1;
const LACKS_SOME: u8 = 2;

/// The deliveries of one round that may bring news, and what they carry.
#[derive(Default, Clone)]
struct Inbox {
    deliveries: Vec<Delivery>,
    messages: Vec<Block>,
}

impl DenseTile {
    /// No node has any of the first `columns` yet.
    pub fn new(n: usize, columns: usize) -> Self {
        Self {
            columns: Block::range(0, columns),
            rows: rayon::iter::repeat_n(Block::ZERO, n).collect(),
            states: vec![LACKS_SOME; n],
            inboxes: vec![Inbox::default(); n.div_ceil(CHUNK)],
        }
    }

    pub fn start(&mut self, node: Node, column: usize) {
        self.rows[node as usize] |= Block::of([column]);
        self.states[node as usize] |= HAS_SOME;
    }

    /// Reads all the senders of one round, then writes to its receivers. Returns the columns with news.
    pub fn play(&mut self, kernel: Kernel, round: &[Vec<Delivery>]) -> Block {
        self.inboxes.par_iter_mut().zip(round).for_each(|(inbox, deliveries)| {
            kernel.run(
                #[inline(always)]
                |_| inbox.fill(deliveries, &self.rows, &self.states),
            );
        });
        let chunks = self.rows.par_chunks_mut(CHUNK).zip(self.states.par_chunks_mut(CHUNK)).zip(&self.inboxes);
        let news = chunks.map(|((rows, states), inbox)| {
            kernel.run(
                #[inline(always)]
                |kernel| inbox.deliver(kernel, self.columns, rows, states),
            )
        });
        news.reduce(|| Block::ZERO, |a, b| a | b)
    }

    /// The columns that some node lacks.
    pub fn unfinished(&self) -> Block {
        self.columns.without(self.rows.iter().fold(self.columns, |all, &row| all & row))
    }
}

impl Inbox {
    #[inline(always)]
    fn fill(&mut self, deliveries: &[Delivery], rows: &[Block], states: &[u8]) {
        self.deliveries.resize(deliveries.len(), (0, 0));
        let useful = &mut self.deliveries[..];
        let mut count = 0;
        for &(sender, receiver) in deliveries {
            useful[count] = (sender, receiver);
            count += usize::from(states[sender as usize] & states[receiver as usize] >> 1);
        }
        self.deliveries.truncate(count);
        self.messages.resize(self.messages.len().max(count), Block::ZERO);
        for (message, &(sender, _)) in self.messages.iter_mut().zip(&self.deliveries) {
            *message = rows[sender as usize];
        }
    }

    /// `rows` and `states` are those of its own chunk.
    #[inline(always)]
    fn deliver(&self, kernel: Kernel, columns: Block, rows: &mut [Block], states: &mut [u8]) -> Block {
        let mut news = Block::ZERO;
        for (&message, &(_, receiver)) in self.messages.iter().zip(&self.deliveries) {
            let place = receiver as usize % CHUNK;
            news = kernel.or(news, kernel.learn(&mut rows[place], message));
            states[place] = HAS_SOME | (LACKS_SOME * u8::from(kernel.has_news(columns, rows[place])));
        }
        news
    }
}
