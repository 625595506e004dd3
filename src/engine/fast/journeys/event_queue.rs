//! The priority queue of searches and tiles: a hierarchical timing wheel (Varghese and Lauck, 1987).

use crate::engine::fast::units::Moment;
use crate::model::graph::Node;

/// Something that happens to a node at a moment.
#[derive(Debug, Clone, Copy)]
pub(in crate::engine::fast) struct Event {
    pub at: Moment,
    pub node: Node,
    pub kind: EventKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::engine::fast) enum EventKind {
    /// The node gets a message.
    Reception,
    /// The node's arcs are due to be checked for a clear round.
    Check,
}

/// Events by moment, for time that never goes back: a timing wheel with 64 slots on each level.
///
/// An event lies on the level of the highest base-64 digit in which its moment differs from `now`,
/// and drops towards level 0 as its time nears. A gap of any length is skipped in one step.
#[derive(Default)]
pub(in crate::engine::fast) struct EventQueue {
    now: u64,
    /// For each level, which slots hold events.
    occupied: [u64; LEVELS],
    /// As many levels as have been used.
    slots: Vec<Vec<Event>>,
}

const DIGIT_BITS: u32 = 6;
const LEVELS: usize = u64::BITS.div_ceil(DIGIT_BITS) as usize;
/// Lists pass from slot to slot. Without a cap each would end up as large as the largest.
const KEPT_CAPACITY: usize = 1 << 10;

impl EventQueue {
    /// Drops all events and turns back to the start.
    pub fn reset(&mut self) {
        for (level, occupied) in self.occupied.iter_mut().enumerate() {
            while *occupied != 0 {
                recycle(&mut self.slots[level << DIGIT_BITS | occupied.trailing_zeros() as usize]);
                *occupied &= *occupied - 1;
            }
        }
        self.now = 0;
    }

    /// It must not be before an event already popped, nor before the moment just before a `limit` at which `pop` stopped.
    #[inline(always)]
    pub fn push(&mut self, event: Event) {
        debug_assert!(event.at.0 >= self.now);
        let level = ((event.at.0 ^ self.now) | 1).ilog2() / DIGIT_BITS;
        let digit = event.at.0 >> (level * DIGIT_BITS) & 63;
        self.occupied[level as usize] |= 1 << digit;
        let slot = (level as usize) << DIGIT_BITS | digit as usize;
        if slot >= self.slots.len() {
            self.add_levels(level);
        }
        self.slots[slot].push(event);
    }

    #[cold]
    fn add_levels(&mut self, top: u32) {
        self.slots.resize_with((top as usize + 1) << DIGIT_BITS, Vec::new);
    }

    /// Replaces `batch` by all events of the earliest moment and returns that moment, if it is before `limit`.
    #[inline(always)]
    pub fn pop(&mut self, limit: Moment, batch: &mut Vec<Event>) -> Option<Moment> {
        loop {
            let level = self.occupied.iter().position(|&slots| slots != 0)?;
            let digit = self.occupied[level].trailing_zeros();
            let shift = level as u32 * DIGIT_BITS;
            let slot = &mut self.slots[level << DIGIT_BITS | digit as usize];
            let is_settled = level == 0 || slot.len() == 1;
            let earliest =
                if is_settled { slot[0].at.0 } else { (self.now >> shift & !63 | u64::from(digit)) << shift };
            if earliest >= limit.0 {
                return None;
            }
            self.now = earliest;
            self.occupied[level] &= self.occupied[level] - 1;
            recycle(batch);
            std::mem::swap(batch, slot);
            if is_settled {
                return Some(Moment(earliest));
            }
            for &event in batch.iter() {
                self.push(event);
            }
        }
    }
}

#[inline(always)]
fn recycle(events: &mut Vec<Event>) {
    if events.capacity() > KEPT_CAPACITY {
        *events = Vec::new();
    }
    events.clear();
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Rng;

    #[test]
    fn pops_moments_in_order_and_stops_at_the_limit() {
        let mut rng = Rng::new(1, "calendar");
        let mut moments: Vec<_> = (0..2000).map(|i| Moment(rng.below(u64::MAX >> (i % 64)))).collect();
        let mut queue = EventQueue::default();
        let mut batch = Vec::new();
        let mut popped = Vec::new();
        moments.iter().for_each(|&at| queue.push(Event { at, node: 0, kind: EventKind::Reception }));
        for limit in [0, 1, 64, 4097, 1 << 40, u64::MAX].map(Moment) {
            while let Some(moment) = queue.pop(limit, &mut batch) {
                popped.extend(batch.iter().map(|_| moment));
            }
            assert_eq!(popped.len(), moments.iter().filter(|&&moment| moment < limit).count());
        }
        moments.sort_unstable();
        assert_eq!(popped, moments);
    }
}
