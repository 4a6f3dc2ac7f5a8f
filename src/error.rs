//! What can go wrong, and how it is put into words.

use std::fmt;
use std::path::{Path, PathBuf};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The result of reading input.
pub(crate) type Checked<T> = Result<T, InputError>;

/// Why a case could not be read, run or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or a value that the user gave is wrong.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A result could not be written.
    #[error("cannot write {}: {source}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// What the operating system said.
        source: std::io::Error,
    },
    /// The equations could not be solved.
    #[error(transparent)]
    Solver(#[from] SolverError),
    /// The run could not go on. The text says when and where.
    #[error("{0}")]
    Failed(String),
}

impl Error {
    /// Turns an I/O error into a failure to write `path`, for use with `map_err`.
    pub(crate) fn writing(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |source| Self::Write { path: path.to_owned(), source }
    }
}

/// What the solver could not do, and when. Times are in seconds, and places in metres.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolverError {
    /// A time step did not converge, however short it was made.
    #[error(
        "the step from {time:.6} s did not converge, however short it was made; the pressure \
         changed most at {at:.4?} m\n  help: look there for a sliver of a triangle or a jump in a \
         table, or change `solver.tolerance`"
    )]
    #[non_exhaustive]
    NotConverged {
        /// When the step began.
        time: f64,
        /// Where the pressure changed most.
        at: [f64; 3],
    },
    /// The equations for the pressure have no solution that rounding leaves meaningful.
    #[error(
        "the equations for the pressure are singular at {time:.6} s\n  help: look for a sliver of \
         a triangle, or for a fabric too anisotropic for its triangles"
    )]
    #[non_exhaustive]
    Singular {
        /// When that was.
        time: f64,
    },
    /// The resin cured or heated too fast for any step to follow.
    #[error(
        "the kinetics overflow at {time:.6} s, at {at:.4?} m: the resin cures or heats too fast \
         for any step to follow\n  help: check the units of resin.kamal_sourour and resin.reaction_heat"
    )]
    #[non_exhaustive]
    Overflow {
        /// When that was.
        time: f64,
        /// Where.
        at: [f64; 3],
    },
}

/// Bad input: the file, the place in it, the cause and the fix.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct InputError {
    /// The file at fault, if the input came from one.
    pub file: Option<PathBuf>,
    /// Where in it: a line, a key or an element.
    pub place: Option<String>,
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub fix: String,
}

impl InputError {
    pub(crate) fn new(cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { file: None, place: None, cause: cause.into(), fix: fix.into() }
    }

    /// Names the file, unless one nearer the fault has been named.
    pub(crate) fn in_file(mut self, file: &Path) -> Self {
        self.file.get_or_insert_with(|| file.to_owned());
        self
    }

    /// Names the place, unless one nearer the fault has been named.
    pub(crate) fn at(mut self, place: impl Into<String>) -> Self {
        self.place.get_or_insert_with(|| place.into());
        self
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", file.display())?;
        }
        if let Some(place) = &self.place {
            write!(f, "{place}: ")?;
        }
        write!(f, "{}\n  help: {}", self.cause, self.fix)
    }
}

impl std::error::Error for InputError {}
