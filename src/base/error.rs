//! The one error type, sorted by what the user should do next.

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

/// Why a command stopped. The message is whole: it names the cause and, where there is one, the fix.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Bad input; nothing was run. Exit code 2.
    #[error("{0}")]
    Input(String),
    /// A run, audit or claim failed, or results could not be written. Exit code 1.
    #[error("{0}")]
    Failed(String),
    /// Stopped by a signal, or by [`Cancel`](crate::Cancel). Exit code 130.
    #[error("interrupted")]
    Interrupted,
    /// A protocol or family failed with an error of its own: see [`Error::caused_by`]. Exit code 1.
    #[error(transparent)]
    Callback(CallbackError),
}

/// An error from a protocol's or family's own code. Its [`source`](std::error::Error::source) is that error itself.
#[derive(Debug, Clone)]
pub struct CallbackError {
    /// With the place where it arose.
    message: String,
    cause: Arc<dyn std::error::Error + Send + Sync>,
}

impl Display for CallbackError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.message.fmt(f)
    }
}

impl std::error::Error for CallbackError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&*self.cause)
    }
}

impl PartialEq for CallbackError {
    fn eq(&self, other: &Self) -> bool {
        self.message == other.message
    }
}

impl Eq for CallbackError {}

// `Error` was released with these, which a trait object lacks. The cause is only ever read.
impl std::panic::UnwindSafe for CallbackError {}
impl std::panic::RefUnwindSafe for CallbackError {}

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// Bad input, described by `message`.
    pub fn input(message: impl Display) -> Self {
        Self::Input(message.to_string())
    }

    /// For a protocol or family that fails with `cause`. The caller gets that back as the error's
    /// [`source`](std::error::Error::source).
    pub fn caused_by(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        let cause = cause.into();
        Self::Callback(CallbackError { message: cause.to_string(), cause: cause.into() })
    }

    /// Ends the current run with this error, from a callback that returns no `Result`: that of a
    /// [`Schedule`](crate::Schedule), an [`Automaton`](crate::Automaton) or a [`Family`](crate::Family).
    ///
    /// It unwinds like a panic, but prints nothing. So a program that is built with `panic = "abort"` ends here.
    pub fn raise(self) -> ! {
        if cfg!(panic = "unwind") { std::panic::resume_unwind(Box::new(self)) } else { panic!("{self}") }
    }

    pub(crate) fn reading(path: &Path, cause: impl Display) -> Self {
        Self::Input(format!("cannot read {}: {cause}", path.display()))
    }

    pub(crate) fn writing(path: &Path, cause: impl Display) -> Self {
        Self::Failed(format!("cannot write {}: {cause}", path.display()))
    }

    /// The same error, with the place it arose (a file, a line, a point) in front.
    pub(crate) fn at(self, place: impl Display) -> Self {
        match self {
            Self::Input(message) => Self::Input(format!("{place}: {message}")),
            Self::Failed(message) => Self::Failed(format!("{place}: {message}")),
            Self::Interrupted => Self::Interrupted,
            Self::Callback(error) => Self::Callback(CallbackError { message: format!("{place}: {error}"), ..error }),
        }
    }

    /// A failure that came before any run counts as bad input.
    pub(crate) fn before_any_run(self) -> Self {
        match self {
            Self::Failed(message) => Self::Input(message),
            other => other,
        }
    }

    pub(crate) fn exit_code(&self) -> u8 {
        match self {
            Self::Failed(_) | Self::Callback(_) => 1,
            Self::Input(_) => 2,
            Self::Interrupted => 130,
        }
    }
}

/// Returns early with an [`Error::Input`], formatted like `format!`.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::base::error::Error::Input(format!($($message)*)))
    };
}
pub(crate) use refuse;

/// The error for a name that is not among `known`, with one that is spelled much like it.
pub(crate) fn unknown<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
    unknown_or_like(kind, name, known, &[])
}

/// [`unknown`], given `synonyms`: known names, each with other words for it.
pub(crate) fn unknown_or_like<'a>(
    kind: &str,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
    synonyms: &[(&'a str, &'a str)],
) -> Error {
    let known: Vec<&str> = known.into_iter().collect();
    let synonyms = synonyms.iter().filter(|(meant, _)| known.contains(meant));
    let synonyms = synonyms.flat_map(|&(meant, words)| words.split(' ').map(move |word| (meant, word)));
    let words = known.iter().map(|&name| (name, name)).chain(synonyms);
    let nearest = words.filter_map(|(meant, word)| Some((distance(name, word)?, meant))).min_by_key(|&(far, _)| far);
    let hint = nearest.map(|(_, meant)| format!("; did you mean `{meant}`?")).unwrap_or_default();
    Error::Input(format!("unknown {kind} `{name}`{hint} (known: {})", known.join(", ")))
}

/// The edits between two words, if they touch at most a third of the letters, or if one word starts the other.
fn distance(typed: &str, word: &str) -> Option<usize> {
    let letters = |word: &str| word.to_lowercase().replace(['-', '_', ' '], "");
    let typed = letters(typed);
    let word = letters(word);
    let (shorter, longer) = if typed.len() < word.len() { (&typed, &word) } else { (&word, &typed) };
    let is_start = longer.starts_with(shorter) && (shorter.len() >= 3 || 2 * shorter.len() >= longer.len());
    let edits = strsim::damerau_levenshtein(&typed, &word);
    (is_start || 3 * edits <= longer.chars().count()).then_some(edits)
}
