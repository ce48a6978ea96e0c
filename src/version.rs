//! Which program this is.

/// The version and the commit, as run folders, reports and pictures record them. It says so if the
/// source was modified, or the commit is unknown.
pub const PROGRAM: &str = concat!(
    "amphigas ",
    env!("CARGO_PKG_VERSION"),
    ", ",
    env!("AMPHIGAS_COMMIT")
);
