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
