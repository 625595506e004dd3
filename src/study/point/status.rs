//! How the ways in which an engine ends a run are written in a row.

use crate::engine::{Halt, Outcome};
use crate::study::row::Status;

impl Halt {
    pub fn status(self) -> Status {
        match self {
            Self::Timeout => Status::Timeout,
            Self::TooLarge | Self::TooLong => Status::TooLarge,
        }
    }
}

impl Outcome {
    pub fn status(self) -> Status {
        match self {
            Self::Done(_) => Status::Ok,
            Self::Incomplete => Status::Incomplete,
            Self::FlushFailed => Status::FlushFailed,
        }
    }
}
