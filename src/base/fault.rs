//! Users' own code runs inside the harness, and may panic. That becomes an [`Error`] like any other.

use std::any::Any;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError};

use super::error::{Error, Result};

/// Where recent panics began, by their message. The thread that catches one need not be the one that knows.
static PLACES: Mutex<BTreeMap<String, String>> = Mutex::new(BTreeMap::new());
const MOST_PLACES: usize = 4096;

/// What `work` gives, or the cause of a panic or a [`Error::raise`] within it.
#[inline(always)]
pub(crate) fn contain<T>(work: impl FnOnce() -> T) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(cause)
}

/// From now on a panic shows only as its error, unless a backtrace is asked for. It is for `main` alone.
pub(crate) fn silence_panics() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if std::env::var_os("RUST_BACKTRACE").is_some_and(|level| level != "0") || !cfg!(panic = "unwind") {
            usual(panic);
        }
        let mut places = PLACES.lock().unwrap_or_else(PoisonError::into_inner);
        if places.len() == MOST_PLACES {
            places.clear();
        }
        places.extend(panic.location().map(|place| (message(panic.payload()).to_owned(), place.to_string())));
    }));
}

#[cold]
fn cause(payload: Box<dyn Any + Send>) -> Error {
    payload.downcast().map_or_else(
        |payload| {
            let message = message(&*payload);
            let places = PLACES.lock().unwrap_or_else(PoisonError::into_inner);
            let place = places.get(message).map(|place| format!(" in {place}")).unwrap_or_default();
            Error::Failed(format!("a panic{place}: {message}"))
        },
        |error| *error,
    )
}

fn message(payload: &(dyn Any + Send)) -> &str {
    let owned = payload.downcast_ref::<String>().map(String::as_str);
    owned.or_else(|| payload.downcast_ref::<&str>().copied()).unwrap_or("it gave no message")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_and_a_raised_error_stays_itself() {
        assert_eq!(contain(|| 7), Ok(7));
        assert_eq!(contain::<()>(|| panic!("no {}", "luck")), Err(Error::Failed("a panic: no luck".to_owned())));
        assert_eq!(contain::<()>(|| Error::input("bad").raise()), Err(Error::input("bad")));
    }
}
