//! The windows of time that a continuum analysis fits, with the conditions that they were taken in.

use std::ops::RangeInclusive;

use super::account::{Account, Transfer};
use super::advection::advection_factor;
use super::boltzmann_viscosity::has_viscosity;
use super::channel_counts::Bins;
use super::means::{Means, Window};
use crate::error::{Error, Result};
use crate::kernel::{Dynamics, Flux, Force, Inject, Shear};
use crate::lattice::{Lattice, Layers, Shape};
use crate::model::{Collision, Model};

/// A fit is given only if its error is at most this share of its value.
pub(super) const NOISIEST: f64 = 0.25;

/// What holds throughout the steps that are averaged.
#[derive(Clone, Copy, Debug)]
pub struct RunConditions {
    pub shape: Shape,
    pub model: Model,
    pub force: Option<Force>,
    pub flux: Option<Flux>,
    pub shear: Option<Shear>,
    pub inject: Option<Inject>,
}

impl RunConditions {
    pub fn of(shape: Shape, dynamics: &Dynamics) -> Self {
        Self {
            shape,
            model: dynamics.model,
            force: dynamics.drivers.force,
            flux: dynamics.drivers.flux,
            shear: dynamics.drivers.shear,
            inject: dynamics.drivers.inject,
        }
    }

    /// What decides the viscosity, besides the density.
    pub fn rule(&self) -> (Lattice, Collision) {
        (self.shape.lattice(), self.model.collision)
    }
}

/// What a fit leaves out at the start of a run, unless it is told otherwise.
#[derive(Clone, Copy)]
pub enum Settling {
    /// In which the quench's state takes up the stresses of its wave.
    FirstWindow,
    /// In which a steady state forms.
    Fifth,
    /// In which momentum diffuses across the whole box.
    Half,
}

impl Settling {
    /// The step at which it is over, in a run of these steps.
    pub fn end(self, run: RangeInclusive<u64>) -> u64 {
        let (first, last) = run.into_inner();
        match self {
            Self::FirstWindow => first + 1,
            Self::Fifth => first + (last - first) / 5,
            Self::Half => first + (last - first) / 2,
        }
    }
}

/// Consecutive, equally long windows of time, of which there is at least one, with the momentum
/// that the fluid has exchanged in them. [`Recording::averages`](crate::Recording::averages) gives
/// them.
#[derive(Clone, Debug)]
pub struct Averages {
    pub(super) conditions: RunConditions,
    bins: Bins,
    windows: Vec<Window>,
    /// In one step, if the run has a force, a shear or solids.
    pub(super) exchange: Option<Transfer>,
}

impl Averages {
    /// Those of a run's `windows` that are whole and lie within some steps, if there are any.
    pub(crate) fn within(
        steps: RangeInclusive<u64>,
        conditions: RunConditions,
        bins: Bins,
        mut windows: Vec<Window>,
        account: &Account,
    ) -> Option<Self> {
        let longest = windows.iter().map(|window| window.steps).max()?;
        windows.retain(|window| {
            window.steps == longest
                && window.step.saturating_sub(longest) >= *steps.start()
                && window.step <= *steps.end()
        });
        Some(Self {
            conditions,
            bins,
            exchange: account.rate([windows.first()?.step - longest, windows.last()?.step]),
            windows,
        })
    }

    /// The windows, in the order of time.
    pub fn windows(&self) -> Vec<&Window> {
        self.windows.iter().collect()
    }

    /// The step after which the first window starts, and the last step.
    pub fn steps(&self) -> [u64; 2] {
        let (first, last) = (&self.windows[0], &self.windows[self.windows.len() - 1]);
        [first.step - first.steps, last.step]
    }

    /// Whether the box has solids.
    pub fn has_solids(&self) -> bool {
        self.whole().sites < self.conditions.shape.sites() as f64 - 0.5
    }

    /// Whether the collisions give the fluid a viscosity.
    pub fn is_viscous(&self) -> bool {
        has_viscosity(self.lattice(), self.conditions.model.collision)
    }

    /// Whether the fluid has both oil and water.
    pub fn has_two_liquids(&self) -> bool {
        self.whole().densities[..2]
            .iter()
            .all(|&density| density > 0.0)
    }

    pub(crate) fn has_surfactant(&self) -> bool {
        self.whole().densities[2] > 0.0
    }

    pub(crate) fn conditions(&self) -> RunConditions {
        self.conditions
    }

    /// The share of the fluid sites' channels that are occupied.
    pub(crate) fn reduced_density(&self) -> f64 {
        self.whole().density() / self.lattice().channels() as f64
    }

    /// The Mach number of a speed.
    pub(crate) fn mach(&self, speed: f64) -> f64 {
        speed.abs() / self.lattice().sound_speed_squared().sqrt()
    }

    /// The Reynolds number g U L / ν, with the [factor g](advection_factor) of the fluid's density.
    pub(super) fn reynolds(&self, speed: f64, length: f64, viscosity: f64) -> f64 {
        (advection_factor(self.lattice(), self.reduced_density()) * speed).abs() * length
            / viscosity
    }

    pub(super) fn lattice(&self) -> Lattice {
        self.conditions.shape.lattice()
    }

    /// The means over the whole box in the first window.
    pub(super) fn whole(&self) -> Means {
        Means::over(&self.windows[0].bins)
    }

    /// The planes that were averaged.
    pub(super) fn layers(&self) -> Result<Layers> {
        self.bins.layers().ok_or_else(|| {
            Error::Input(
                "this needs averages over planes; record them with `average: {along: y}`, or \
                 another direction"
                    .to_owned(),
            )
        })
    }

    /// Fails unless the averages are over shells.
    pub(super) fn check_shells(&self) -> Result<()> {
        match self.bins {
            Bins::Shells { .. } => Ok(()),
            Bins::Planes(_) => Err(Error::Input(
                "this needs averages about a droplet; record them with `average: {around: oil}`, \
                 or `water`"
                    .to_owned(),
            )),
        }
    }
}
