//! Drivers act on the rows after each collision, and so go beyond the paper's model. Observers
//! only read them.
//!
//! A driver that is built in is a file of this folder, with keys that implement
//! [`DriverKeys`](keys::DriverKeys), and a line in the list in [`set`].

mod draws;
mod driver;
mod flux;
mod force;
mod inject;
mod keys;
mod limits;
mod own;
mod row;
mod set;
mod shear;
mod tallies;

pub use driver::{Driver, Observer, observe};
pub use flux::Flux;
pub use force::{Force, MAX_FORCE};
pub use inject::Inject;
pub use keys::Progress;
pub use limits::{FASTEST, falls_short};
pub use own::{OwnDriver, OwnObserver};
pub use row::{DrivenRow, RowView};
pub use set::{Acting, DriverSet};
pub use shear::Shear;
pub use tallies::{Exchange, Tallies};
