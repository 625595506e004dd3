//! A tile with a row for every node, for rounds in which many nodes hear something.

use rayon::prelude::*;

use super::{CHUNK, Delivery};
use crate::base::bits::{Block, Kernel};
use crate::model::graph::Node;

/// Which of up to 512 items each node has.
pub(in crate::engine::fast) struct DenseTile {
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
    /// No node has any of the `columns` yet.
    pub fn new(n: usize, columns: Block) -> Self {
        Self {
            columns,
            rows: rayon::iter::repeat_n(Block::ZERO, n).collect(),
            states: vec![LACKS_SOME; n],
            inboxes: vec![Inbox::default(); n.div_ceil(CHUNK)],
        }
    }

    pub fn rows(&self) -> &[Block] {
        &self.rows
    }

    /// Gives `node` a message, and returns what was new in it.
    pub fn tell(&mut self, node: Node, message: Block) -> Block {
        let news = message.without(self.rows[node as usize]);
        self.rows[node as usize] |= message;
        self.states[node as usize] |= HAS_SOME;
        news
    }

    /// Reads all the senders of one round, then writes to its receivers. Returns the columns with news.
    pub fn play(&mut self, kernel: Kernel, round: &[Vec<Delivery>]) -> Block {
        self.inboxes.par_iter_mut().zip(round).for_each(|(inbox, deliveries)| {
            kernel.run(
                #[inline(always)]
                |_| inbox.fill(deliveries.iter().copied(), &self.rows, &self.states),
            );
        });
        let chunks = self.rows.par_chunks_mut(CHUNK).zip(self.states.par_chunks_mut(CHUNK)).zip(&self.inboxes);
        let news = chunks.enumerate().map(|(chunk, ((rows, states), inbox))| {
            kernel.run(
                #[inline(always)]
                |kernel| inbox.deliver(kernel, self.columns, chunk * CHUNK, rows, states),
            )
        });
        news.reduce(|| Block::ZERO, |a, b| a | b)
    }

    /// [`Self::play`] with every arc turned round, for a pass that goes back in time.
    pub fn play_reversed(&mut self, kernel: Kernel, round: &[Vec<Delivery>]) {
        self.inboxes.par_iter_mut().zip(round).for_each(|(inbox, deliveries)| {
            let reversed = deliveries.iter().map(|&(sender, receiver)| (receiver, sender));
            kernel.run(
                #[inline(always)]
                |_| inbox.fill(reversed, &self.rows, &self.states),
            );
        });
        for inbox in &self.inboxes {
            kernel.run(
                #[inline(always)]
                |kernel| inbox.deliver(kernel, self.columns, 0, &mut self.rows, &mut self.states),
            );
        }
    }

    /// The columns that some node lacks.
    pub fn unfinished(&self) -> Block {
        self.columns.without(self.rows.iter().fold(self.columns, |all, &row| all & row))
    }
}

impl Inbox {
    #[inline(always)]
    fn fill(&mut self, deliveries: impl ExactSizeIterator<Item = Delivery>, rows: &[Block], states: &[u8]) {
        self.deliveries.resize(deliveries.len(), (0, 0));
        let useful = &mut self.deliveries[..];
        let mut count = 0;
        for (sender, receiver) in deliveries {
            useful[count] = (sender, receiver);
            count += usize::from(states[sender as usize] & states[receiver as usize] >> 1);
        }
        self.deliveries.truncate(count);
        self.messages.resize(self.messages.len().max(count), Block::ZERO);
        for (message, &(sender, _)) in self.messages.iter_mut().zip(&self.deliveries) {
            *message = rows[sender as usize];
        }
    }

    /// `rows` and `states` are those of the nodes from `first` on.
    #[inline(always)]
    fn deliver(&self, kernel: Kernel, columns: Block, first: usize, rows: &mut [Block], states: &mut [u8]) -> Block {
        let mut news = Block::ZERO;
        for (&message, &(_, receiver)) in self.messages.iter().zip(&self.deliveries) {
            let place = receiver as usize - first;
            news = kernel.or(news, kernel.learn(&mut rows[place], message));
            states[place] = HAS_SOME | (LACKS_SOME * u8::from(kernel.has_news(columns, rows[place])));
        }
        news
    }
}
