//! The list of the built-in drivers, and a driver at work.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::driver::{Driver, drive, observe};
use super::keys::{DriverKeys, Progress};
use super::row::Occasion;
use super::tallies::Exchange;
use crate::error::{Checked, Problem};
use crate::kernel::halo::Halo;
use crate::lattice::{Block, Shape};
use crate::random::{Purpose, Streams};

/// Makes each driver a key of the `run` stage, of `Simulation::set_keys` and of a checkpoint.
macro_rules! drivers {
    ($($(#[$doc:meta])* $key:ident: $keys:ty,)*) => {
        /// The keys of some of the built-in drivers.
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
        pub struct DriverSet {
            $(
                $(#[$doc])*
                #[serde(default, skip_serializing_if = "Option::is_none")]
                pub $key: Option<$keys>,
            )*
        }

        impl DriverSet {
            /// The name of every driver's key.
            pub const KEYS: &[&str] = &[$(stringify!($key),)*];

            /// Those that are given, in the order in which they act.
            fn each(&self) -> impl Iterator<Item = (&'static str, &dyn DriverKeys)> {
                [$(self.$key.as_ref().map(|keys| (stringify!($key), keys as &dyn DriverKeys)),)*]
                    .into_iter()
                    .flatten()
            }

            /// Each of these, or else that of some `others`.
            pub fn or(&self, others: &Self) -> Self {
                Self { $($key: self.$key.or(others.$key),)* }
            }

            /// Those that do something.
            fn active(self) -> Self {
                Self { $($key: self.$key.filter(|keys| keys.acts()),)* }
            }
        }
    };
}

drivers! {
    /// A body force, such as `{x: 0.0001}`, which holds from here on: the momentum given to a
    /// fluid site in a step.
    force: super::force::Force,
    /// A rate of flow, such as `{x: 0.2}`, to which a force is steered from here on: the mean
    /// momentum of a site of the box.
    flux: super::flux::Flux,
    /// A shear stress, such as `{along: y, flow: x, stress: 0.02}`, which holds from here on.
    shear: super::shear::Shear,
    /// A slab, such as `{along: x, width: 3, water: 0.9, surfactant: 0.1}`, whose particles are
    /// turned into those shares from here on.
    inject: super::inject::Inject,
}

impl DriverSet {
    /// Whether none is given.
    pub fn is_empty(&self) -> bool {
        self.each().next().is_none()
    }

    /// The drivers that act once these have taken the places of some `earlier` ones. A force and a
    /// flux set the same thing, so each takes the place of the other too.
    pub fn after(&self, earlier: &Self) -> Self {
        let mut kept = earlier.clone();
        kept.flux.take_if(|_| self.force.is_some());
        kept.force
            .take_if(|_| self.flux.is_some_and(|flux| flux.acts()));
        self.or(&kept).active()
    }

    /// Checks each against a box whose channels have this reduced density, if it is known.
    pub(crate) fn check(&self, shape: Shape, density: Option<f64>) -> Checked<()> {
        let active = self.clone().active();
        if active.force.and(active.flux).is_some() {
            let message =
                "`force` and `flux` are both given, but a flux steers the force; keep one";
            return Err(Problem::at("flux", message));
        }
        (self.each())
            .try_for_each(|(key, keys)| keys.check(shape, density).map_err(|p| p.within(key)))
    }

    /// Each at work in this box.
    pub fn acting(&self, shape: Shape) -> impl Iterator<Item = Acting> {
        self.each().map(move |(_, keys)| Acting {
            driver: keys.driver(shape),
            purpose: keys.purpose(),
        })
    }

    /// What is wrong with those that a run has taken out of their range, after their keys and the
    /// names of the ways.
    pub fn warnings(&self, progress: &Progress) -> Vec<([&'static str; 2], String)> {
        let of_driver = |(key, keys): (_, &dyn DriverKeys)| {
            let warnings = keys.warnings(progress).into_iter();
            warnings.map(move |(way, warning)| ([key, way], warning))
        };
        self.each().flat_map(of_driver).collect()
    }
}

/// A driver, built in or not, with the source of its random numbers.
pub struct Acting {
    /// What it does.
    pub driver: Arc<dyn Driver>,
    purpose: Option<Purpose>,
}

impl Acting {
    /// One whose random streams go by its name.
    pub fn new(driver: Arc<dyn Driver>) -> Self {
        Self {
            driver,
            purpose: None,
        }
    }

    /// Steers the driver, and lets it act on a block after the collision of `step`. Returns what
    /// the block has gained in each of its tallies. All blocks of the box call this together.
    pub fn act(
        &self,
        block: &mut Block,
        halo: &dyn Halo,
        seed: u64,
        step: u64,
        state: &mut Vec<i64>,
    ) -> Vec<Exchange> {
        let driver = &*self.driver;
        let sums = driver
            .observer()
            .map(|observer| observe(observer, block, halo));
        driver.steer(&sums.unwrap_or_default(), state);
        let by_name = || xxh3_64_with_seed(driver.name().as_bytes(), seed);
        let streams = match self.purpose {
            Some(purpose) => Streams::new(seed, step, purpose),
            None => Streams::new(by_name(), step, Purpose::Driver),
        };
        let occasion = Occasion {
            shape: block.shape,
            step,
            streams,
            state,
        };
        drive(driver, &occasion, block)
    }
}
