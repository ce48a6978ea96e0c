//! The ways in which a command ends early, one for each exit code.

use std::io::Write;

/// Why a command did not finish. The text is a complete message for the user.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is wrong. The message names the file, the key and the remedy.
    #[error("{0}")]
    Input(String),
    /// Something failed while working.
    #[error("{0}")]
    Failed(String),
    /// The run stopped early on request, and the same command continues it.
    #[error("{0}")]
    Stopped(String),
}

impl Error {
    /// The exit code of a process that ends with this error.
    pub fn exit_code(&self) -> u8 {
        match self {
            Self::Failed(_) => 1,
            Self::Input(_) => 2,
            Self::Stopped(_) => 75,
        }
    }

    /// Writes the message to standard error, as a process's last words.
    pub(crate) fn print(&self) {
        let label = if matches!(self, Self::Stopped(_)) {
            "stopped"
        } else {
            "error"
        };
        // One write, so that a launcher cannot break up the line. Nothing can be done if it fails.
        let _ = std::io::stderr().write_all(format!("{label}: {self}\n").as_bytes());
    }
}

/// A value, or the reason why there is none.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A value that passed its check, or what is wrong with it.
pub(crate) type Checked<T> = Result<T, Problem>;

/// What a check found wrong, and under which key. A workflow turns the key into a line.
#[derive(Debug)]
pub(crate) struct Problem {
    /// The keys that lead to the value; a list's item has its index.
    pub path: Vec<String>,
    /// The cause, then the remedy.
    pub message: String,
}

impl Problem {
    /// A problem with `key`, which may be dotted, or empty for the section being checked.
    pub fn at(key: &str, message: impl Into<String>) -> Self {
        Self {
            path: Vec::new(),
            message: message.into(),
        }
        .within(key)
    }

    /// The same problem, seen from the section that holds `key`.
    pub fn within(mut self, key: &str) -> Self {
        let keys = key.split('.').filter(|part| !part.is_empty());
        self.path.splice(..0, keys.map(str::to_owned));
        self
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        match problem.path.join(".") {
            key if key.is_empty() => Self::Input(problem.message),
            key => Self::Input(format!("{key}: {}", problem.message)),
        }
    }
}
