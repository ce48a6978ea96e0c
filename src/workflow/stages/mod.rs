//! What each kind of stage does.

pub mod analysis;
pub mod checkpoint;
pub mod quench;
pub mod restart;
pub mod run;
pub mod solids;
