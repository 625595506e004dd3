//! The event queue.

/// Events by key, for keys that never go back: a timing wheel with 64 slots on each level.
///
/// An event lies on the level of the highest base-64 digit in which its key differs from `now`,
/// and drops towards level 0 as its time nears. A gap of any length is skipped in a few steps.
pub(super) struct Calendar {
    now: u64,
    /// For each level, which slots hold events.
    occupied: [u64; LEVELS],
    slots: Vec<Vec<Event>>,
}

/// A key and two words whose meaning is the caller's.
pub(super) type Event = (u64, u32, u32);

const DIGIT_BITS: u32 = 6;
const LEVELS: usize = u64::BITS.div_ceil(DIGIT_BITS) as usize;
/// Lists pass from slot to slot. Without a cap each would end up as large as the largest.
const KEPT_CAPACITY: usize = 1 << 15;

impl Default for Calendar {
    fn default() -> Self {
        Self { now: 0, occupied: [0; LEVELS], slots: vec![Vec::new(); LEVELS << DIGIT_BITS] }
    }
}

impl Calendar {
    /// Drops all events and turns back to key 0.
    pub fn reset(&mut self) {
        for (level, occupied) in self.occupied.iter_mut().enumerate() {
            while *occupied != 0 {
                recycle(&mut self.slots[level << DIGIT_BITS | occupied.trailing_zeros() as usize]);
                *occupied &= *occupied - 1;
            }
        }
        self.now = 0;
    }

    /// The key must not be below one already popped, nor below a `limit` at which `pop` stopped, less 1.
    #[inline(always)]
    pub fn push(&mut self, event: Event) {
        debug_assert!(event.0 >= self.now);
        let level = ((event.0 ^ self.now) | 1).ilog2() / DIGIT_BITS;
        let digit = event.0 >> (level * DIGIT_BITS) & 63;
        self.occupied[level as usize] |= 1 << digit;
        self.slots[(level as usize) << DIGIT_BITS | digit as usize].push(event);
    }

    /// Replaces `batch` by all events of the least key and returns that key, if it is below `limit`.
    pub fn pop(&mut self, limit: u64, batch: &mut Vec<Event>) -> Option<u64> {
        loop {
            let level = self.occupied.iter().position(|&slots| slots != 0)?;
            let (digit, shift) = (self.occupied[level].trailing_zeros(), level as u32 * DIGIT_BITS);
            let earliest = (self.now >> shift & !63 | u64::from(digit)) << shift;
            if earliest >= limit {
                return None;
            }
            self.now = earliest;
            self.occupied[level] &= self.occupied[level] - 1;
            recycle(batch);
            std::mem::swap(batch, &mut self.slots[level << DIGIT_BITS | digit as usize]);
            if level == 0 {
                return Some(earliest);
            }
            batch.iter().for_each(|&event| self.push(event));
        }
    }
}

fn recycle(events: &mut Vec<Event>) {
    if events.capacity() > KEPT_CAPACITY {
        *events = Vec::new();
    }
    events.clear();
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Rng;

    #[test]
    fn pops_keys_in_order_and_stops_at_the_limit() {
        let mut rng = Rng::new(1, "calendar");
        let mut keys: Vec<u64> = (0..2000).map(|i| rng.below(u64::MAX >> (i % 64))).collect();
        let (mut calendar, mut batch, mut popped) = (Calendar::default(), Vec::new(), Vec::new());
        keys.iter().for_each(|&key| calendar.push((key, 0, 0)));
        for limit in [0, 1, 64, 4097, 1 << 40, u64::MAX] {
            while let Some(key) = calendar.pop(limit, &mut batch) {
                popped.extend(batch.iter().map(|_| key));
            }
            assert_eq!(popped.len(), keys.iter().filter(|&&key| key < limit).count());
        }
        keys.sort_unstable();
        assert_eq!(popped, keys);
    }
}
