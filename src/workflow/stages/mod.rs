//! What each kind of stage does.

pub mod quench;
