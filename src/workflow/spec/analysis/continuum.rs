//! The keys of the analyses that go beyond the paper.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Analysis, section};
use crate::analysis::Quantity;
use crate::analysis::continuum::Bins;
use crate::lattice::{Layers, Shape, Species};
use crate::workflow::spec::{Checked, Problem, Run};

/// Declares the keys of an analysis of `averages.csv`: those listed, and the steps to fit.
macro_rules! of_averages {
    ($(#[$doc:meta])* $name:ident { $($(#[$key_doc:meta])* $key:ident: $type:ty,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
        #[serde(deny_unknown_fields)]
        pub struct $name {
            /// Use the averages after this step. By default a wave leaves out its first window,
            /// and a steady state the first fifth of the run.
            pub from: Option<u64>,
            /// Use the averages up to this step; by default the last.
            pub to: Option<u64>,
            $($(#[$key_doc])* pub $key: $type,)*
            /// The bins of the `run` stage, which the check fills in.
            #[serde(skip)]
            bins: Option<Bins>,
        }

        impl $name {
            /// The part of the averages to use.
            pub fn span(&self) -> Span {
                let bins = self.bins.expect("the check fills in the bins");
                Span { from: self.from, to: self.to, bins }
            }

            fn check(&mut self, source: &Source, needs: Needs) -> Checked<()> {
                check_order(self.from, self.to)?;
                self.bins = Some(source.bins(needs)?);
                Ok(())
            }
        }
    };
}

of_averages! {
    /// The viscosity, from the decay of a shear wave.
    Viscosity {}
}

of_averages! {
    /// The speed and the attenuation of a sound wave.
    Sound {}
}

of_averages! {
    /// The surface tension of flat interfaces, from the pressure tensor.
    SurfaceTension {}
}

of_averages! {
    /// The radius of a droplet and the pressure in it, for Laplace's law.
    Laplace {}
}

of_averages! {
    /// Steady flow under a force: its profile, each species' flux, and the permeability.
    Flow {
        /// The ν of Darcy's law; by default the prediction from the collision tables.
        #[schemars(extend("exclusiveMinimum" = 0))]
        viscosity: Option<f64>,
    }
}

of_averages! {
    /// The angle at which a droplet meets the wall of a slit.
    ContactAngle {}
}

/// Which averages an analysis uses.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub from: Option<u64>,
    pub to: Option<u64>,
    pub bins: Bins,
}

impl Span {
    /// The planes, for an analysis whose check asks for planes.
    pub fn layers(&self) -> Layers {
        match self.bins {
            Bins::Planes(layers) => layers,
            Bins::Shells { .. } => unreachable!("the check has refused shells"),
        }
    }
}

/// The size of domains against time, and three laws fitted to it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Growth {
    /// The field whose 2π/⟨k⟩ is the size: `colour` or `surfactant`.
    #[serde(default)]
    pub field: Quantity,
    /// The first step to fit; by default a tenth of the last.
    #[schemars(range(min = 2))]
    pub from: Option<u64>,
    /// The last step to fit; by default the run's last.
    pub to: Option<u64>,
}

impl Growth {
    fn check(&mut self) -> Checked<()> {
        if matches!(self.field, Quantity::Oil | Quantity::Water) {
            let message =
                "a run observes ⟨k⟩ of the `colour` and the `surfactant` only; use one of those";
            return Err(Problem::at("field", message));
        }
        check_order(self.from, self.to)
    }
}

fn check_order(from: Option<u64>, to: Option<u64>) -> Checked<()> {
    match from.zip(to) {
        Some((from, to)) if to <= from => Err(Problem::at(
            "to",
            format!("the steps end before they start; give one after {from}"),
        )),
        _ => Ok(()),
    }
}

/// The averages that an analysis needs.
#[derive(Clone, Copy, PartialEq)]
enum Needs {
    Planes,
    /// Planes, in windows short enough to follow a sound wave.
    Oscillation,
    Shells,
}

/// The `run` stage that is analysed.
struct Source<'a> {
    name: &'a str,
    run: &'a Run,
    shape: Shape,
}

impl Source<'_> {
    fn bins(&self, needs: Needs) -> Checked<Bins> {
        let (name, average) = (self.name, self.run.average.as_ref());
        let message = match (average.map(|a| (a.bins(self.shape), a.every.get())), needs) {
            (Some((bins @ Bins::Planes(layers), every)), Needs::Oscillation) => {
                let speed = self.shape.lattice().sound_speed_squared().sqrt();
                let quarter = (layers.period() / speed / 4.0).max(1.0) as u64;
                if every <= quarter {
                    return Ok(bins);
                }
                format!(
                    "windows of {every} steps are longer than a quarter of the sound wave's \
                     period; give `{name}` an `average` with `every: {quarter}` or less"
                )
            }
            (Some((bins @ Bins::Planes(_), _)), Needs::Planes)
            | (
                Some((
                    bins @ Bins::Shells {
                        around: Species::Oil | Species::Water,
                        ..
                    },
                    _,
                )),
                Needs::Shells,
            ) => return Ok(bins),
            (_, Needs::Shells) => format!(
                "this needs averages about a droplet; give `{name}` the key `average: {{around: oil}}`, or `water`"
            ),
            _ => format!(
                "this needs averages over planes; give `{name}` the key `average: {{along: y}}`, or another direction"
            ),
        };
        Err(Problem::at("", message))
    }
}

/// Checks these analyses' keys against the `run` stage with this name.
pub(super) fn check_all(spec: &mut Analysis, name: &str, run: &Run, shape: Shape) -> Checked<()> {
    let of = &Source { name, run, shape };
    section("viscosity", &mut spec.viscosity, |s| {
        s.check(of, Needs::Planes)
    })?;
    section("sound", &mut spec.sound, |s| {
        s.check(of, Needs::Oscillation)
    })?;
    section("surface_tension", &mut spec.surface_tension, |s| {
        s.check(of, Needs::Planes)
    })?;
    section("laplace", &mut spec.laplace, |s| s.check(of, Needs::Shells))?;
    section("flow", &mut spec.flow, |s| s.check(of, Needs::Planes))?;
    section("contact_angle", &mut spec.contact_angle, |s| {
        s.check(of, Needs::Planes)
    })?;
    section("growth", &mut spec.growth, Growth::check)
}
