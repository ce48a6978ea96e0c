//! Reading and changing a simulation's dynamics.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Simulation;
use super::distributed::{SHEAR_WITHOUT_VISCOSITY, check_drivers};
use super::slabs::buried_slab;
use crate::analysis::continuum::has_viscosity;
use crate::error::Result;
use crate::kernel::{
    Driver, Dynamics, DynamicsChange, Exchange, Flux, Force, Inject, KernelKind, LocalSimulation,
    Observer, OwnDriver, Periodic, Shear, observe,
};
use crate::lattice::Vector;
use crate::model::Model;
use crate::parallel::World;

impl Simulation {
    pub(crate) fn dynamics(&self) -> &Dynamics {
        &self.0.dynamics
    }

    /// The state with its tallies, for a recording. That has checked the dynamics that it gives it.
    pub(crate) fn local(&mut self) -> &mut LocalSimulation {
        &mut self.0
    }

    /// Makes a change from the next step on, or if any of it is refused, none.
    pub(crate) fn change(&mut self, change: &DynamicsChange) -> Result<()> {
        let (shape, lattice) = (self.shape(), self.shape().lattice());
        let dynamics = self.0.dynamics.changed(change, lattice);
        (dynamics.model.check(lattice)).map_err(|problem| problem.within("model"))?;
        check_drivers(&World::single(), &change.drivers, &self.0.block)?;
        dynamics.check_own_drivers(shape)?;
        let is_sheared = change.drivers.shear.and(dynamics.drivers.shear).is_some();
        if is_sheared && !has_viscosity(lattice, dynamics.model.collision) {
            log::warn!("{SHEAR_WITHOUT_VISCOSITY}");
        }
        let shear = dynamics.drivers.shear.filter(|_| is_sheared);
        if let Some(warning) = shear.and_then(|own| buried_slab(own, shape, &self.0.block.media)) {
            log::warn!("{warning}");
        }
        self.put(dynamics);
        Ok(())
    }

    /// Takes up checked dynamics, and gives the warnings that are new with them.
    fn put(&mut self, dynamics: Dynamics) {
        let lattice = self.shape().lattice();
        let given = self.model().warnings(lattice);
        let warnings = dynamics.model.warnings(lattice).into_iter();
        (warnings.filter(|new| !given.contains(new))).for_each(|new| log::warn!("{new}"));
        self.0.dynamics = dynamics;
    }

    /// The parameters of the coming steps.
    pub fn model(&self) -> Model {
        self.0.dynamics.model
    }

    /// Changes the parameters from the next step on.
    ///
    /// # Errors
    /// If a value is out of range. The message names it, and the model stays as it was.
    pub fn set_model(&mut self, model: Model) -> Result<()> {
        model.check(self.shape().lattice())?;
        self.put(Dynamics {
            model,
            ..self.0.dynamics.clone()
        });
        Ok(())
    }

    /// The kernel of the coming steps.
    pub fn kernel(&self) -> KernelKind {
        self.0.kernel
    }

    /// Changes the kernel from the next step on.
    pub fn set_kernel(&mut self, kernel: KernelKind) {
        self.0.kernel = kernel;
    }

    /// The seed of the coming steps.
    pub fn seed(&self) -> u64 {
        self.0.dynamics.seed
    }

    /// Changes the seed from the next step on, so that a clone takes another trajectory.
    pub fn set_seed(&mut self, seed: u64) {
        self.0.dynamics.seed = seed;
    }

    /// The body force: the momentum that a fluid site gains in a step.
    pub fn force(&self) -> Vector {
        self.0.dynamics.force()
    }

    /// Changes the body force from the next step on, and ends any flux.
    ///
    /// # Errors
    /// If it is longer than 0.1, or points out of a 2D box.
    pub fn set_force(&mut self, force: Vector) -> Result<()> {
        let mut change = DynamicsChange::default();
        change.drivers.force = Some(Force::new(force));
        self.change(&change)
    }

    /// The rate of flow to which a force is steered: the mean momentum of a site of the box.
    pub fn flux(&self) -> Vector {
        (self.0.dynamics.drivers.flux).map_or(Vector::ZERO, Flux::vector)
    }

    /// Steers a force to this flux from the next step on, in place of any constant force. Zero ends it.
    ///
    /// # Errors
    /// If it is faster than sound, or points out of a 2D box.
    pub fn set_flux(&mut self, flux: Vector) -> Result<()> {
        let mut change = DynamicsChange::default();
        change.drivers.flux = Some(Flux::new(flux));
        self.change(&change)
    }

    /// The injection, if there is one.
    pub fn inject(&self) -> Option<Inject> {
        self.0.dynamics.drivers.inject
    }

    /// Injects a mixture from the next step on. A slab without layers ends that.
    ///
    /// # Errors
    /// If the shares do not add up to 1, or the slab lies in the rock.
    pub fn set_inject(&mut self, inject: Inject) -> Result<()> {
        let mut change = DynamicsChange::default();
        change.drivers.inject = Some(inject);
        self.change(&change)
    }

    /// The shear, if there is one.
    pub fn shear(&self) -> Option<Shear> {
        self.0.dynamics.drivers.shear
    }

    /// Imposes a shear from the next step on. One without a stress ends it.
    ///
    /// # Errors
    /// If its axes do not fit the box, or its slabs cannot deliver the stress.
    pub fn set_shear(&mut self, shear: Shear) -> Result<()> {
        let mut change = DynamicsChange::default();
        change.drivers.shear = Some(shear);
        self.change(&change)
    }

    /// Lets a driver of your own act from the next step on, in place of any with its name.
    ///
    /// # Errors
    /// If its own check fails, or one of its names is taken.
    pub fn add_driver(&mut self, driver: impl Driver) -> Result<()> {
        self.change(&DynamicsChange {
            own_drivers: vec![OwnDriver::new(Arc::new(driver))],
            ..DynamicsChange::default()
        })
    }

    /// Ends the driver of your own with this name, and tells whether there was one.
    pub fn remove_driver(&mut self, name: &str) -> bool {
        let own = &mut self.0.dynamics.own_drivers;
        let found = own.iter().position(|own| own.name == name);
        self.0.driver_states.remove(name);
        found.map(|place| own.remove(place)).is_some()
    }

    /// An observer's sums over the present state.
    pub fn observe(&self, observer: &dyn Observer) -> Vec<i64> {
        observe(observer, &self.0.block, &Periodic)
    }

    /// What the fluid has gained since the tallies were cleared: from the `walls`, the `force`, a
    /// shear's `first_slab` and `second_slab`, an inlet's `injected` and `produced`, and your own
    /// drivers.
    pub fn tallies(&self) -> &BTreeMap<String, Exchange> {
        &self.0.tallies
    }

    /// The same as the columns of `momentum.csv`. There are none without a driver or a solid.
    pub fn account(&self) -> Vec<(String, f64)> {
        self.0.account()
    }

    /// Starts the tallies again from zero, as a `run` stage does.
    pub fn clear_tallies(&mut self) {
        self.0.tallies.clear();
    }
}
