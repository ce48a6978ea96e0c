//! Measurements that set the lattice gas beside continuum theory. None of them is in the paper.
//!
//! A [`Recording`](crate::Recording) turns steps into [`Averages`]. Each of [`Viscosity`], [`Sound`],
//! [`Advection`], [`SurfaceTension`], [`Laplace`], [`Flow`], [`Rheology`] and [`ContactAngle`]
//! measures those, and [`Growth`] measures a series of ⟨k⟩. The other items are the fits that they
//! are made of, which take any [`Window`], such as one from
//! [`Simulation::average`](crate::Simulation::average).

mod account;
mod advection;
mod averages;
mod boltzmann_viscosity;
mod channel_counts;
mod coarsening;
mod contact_angle;
mod couette;
mod droplet_shape;
mod fit;
mod flow;
mod growth;
mod growth_noise;
mod laplace;
mod means;
mod meniscus;
mod rheology;
mod slit;
mod sound;
mod surface_tension;
mod tension;
mod viscosity;
mod waves;

pub(crate) use account::{Account, Transfer};
pub use advection::{Advection, AdvectionPoint, advection_factor};
pub use averages::Averages;
pub(crate) use averages::{RunConditions, Settling};
pub use boltzmann_viscosity::{has_viscosity, predicted_viscosity};
pub use channel_counts::Bins;
pub(crate) use channel_counts::ChannelCounts;
pub use coarsening::{Growth, GrowthFit};
pub use contact_angle::ContactAngle;
pub use couette::{Couette, Zigzag};
pub(crate) use droplet_shape::Misshape;
pub(crate) use fit::{Proportion, is_notable_drift};
pub use fit::{block_mean, jackknife};
pub(crate) use flow::slip_area;
pub use flow::{Flow, FlowLayer, SlitFlow};
pub(crate) use growth::FEWEST_POINTS;
pub use growth::Law;
pub use laplace::{Laplace, PressureShell};
pub use means::{Means, Window};
pub use meniscus::Meniscus;
pub(crate) use rheology::NoRheology;
pub use rheology::{Rheology, ShearLayer};
pub use slit::{Cap, Parabola, SlitLayers};
pub use sound::{Sound, SoundPoint};
pub use surface_tension::{PressureLayer, SurfaceTension};
pub use tension::{DropletProfile, Slabs, normal_and_tangential, with_oil_centred};
pub use viscosity::{DecayPoint, Viscosity};
pub use waves::{ShearWave, SoundWave};
