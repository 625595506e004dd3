//! The memory that reading one file may take.
//!
//! Readers [`claim`] it as they go, for whatever grows with the file. The reading thread keeps the tally, so that
//! nothing has to be handed down through every format.

use std::cell::Cell;

use bytesize::ByteSize;

use super::error::{Result, refuse};
use super::ulimit;

/// A list that doubles as it grows takes up to twice its memory in address space, which is what `ulimit` counts.
const RESERVED: u64 = 2;

/// What memory is claimed for. Each use counts with its largest claim.
#[derive(Clone, Copy)]
pub(crate) enum Use {
    Text,
    /// Rows or values that are held whole.
    Parts,
    Nodes,
    Links,
}

#[derive(Clone, Copy)]
struct Allowance {
    bytes: u64,
    claims: [u64; 4],
}

thread_local! {
    static CURRENT: Cell<Option<Allowance>> = const { Cell::new(None) };
}

impl Allowance {
    fn claimed(self) -> u64 {
        self.claims.into_iter().fold(0, u64::saturating_add)
    }

    fn check(self) -> Result<()> {
        ulimit::check(self.claimed().saturating_mul(RESERVED))?;
        if self.claimed() > self.bytes {
            refuse!("reading it needs more than the {} of memory that is left; raise --memory", ByteSize(self.bytes));
        }
        Ok(())
    }
}

/// What `read` gives, unless it claims more than `bytes`. The outer error holds even if `read` passes over a refusal.
pub(crate) fn within<T>(bytes: u64, read: impl FnOnce() -> T) -> Result<T> {
    CURRENT.set(Some(Allowance { bytes, claims: [0; 4] }));
    let result = read();
    CURRENT.take().map_or(Ok(()), Allowance::check).map(|()| result)
}

/// Refuses to go on with a file if it takes `bytes` for `what`. Outside [`within`], only `ulimit` holds.
#[inline]
pub(crate) fn claim(what: Use, bytes: u64) -> Result<()> {
    let Some(mut allowance) = CURRENT.get() else { return ulimit::check(bytes.saturating_mul(RESERVED)) };
    allowance.claims[what as usize] = allowance.claims[what as usize].max(bytes);
    CURRENT.set(Some(allowance));
    allowance.check()
}

/// The most that a further [`claim`] can get.
pub(crate) fn left() -> u64 {
    let Allowance { bytes, claims } = CURRENT.get().unwrap_or(Allowance { bytes: u64::MAX, claims: [0; 4] });
    let most = ulimit::room().map_or(bytes, |room| bytes.min(room / RESERVED));
    claims.into_iter().fold(most, u64::saturating_sub)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uses_add_up_and_a_refusal_cannot_be_passed_over() {
        let claims = |links| {
            within(100, || {
                [(Use::Text, 60), (Use::Text, 50), (Use::Links, links), (Use::Links, 1)]
                    .map(|(what, bytes)| claim(what, bytes).is_ok())
            })
        };
        assert_eq!(claims(40), Ok([true; 4]));
        assert!(claims(41).unwrap_err().to_string().contains("raise --memory"));
    }
}
