//! The `quench` stage: the states that a simulation can start from.

use std::borrow::Cow;
use std::path::PathBuf;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

use super::flow::{Components, Direction, Motion, Wave};
use super::solids::Solids;
use super::{Checked, Problem, only_one};
use crate::lattice::{Lattice, Shape, Species};
use crate::model::Mixture;

/// Makes a new state: a random mixture of `oil`, `water` and `surfactant`, or one of `lamellae`,
/// `vesicle`, `droplet` and `file`.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct QuenchSpec {
    /// The chance that a channel holds oil; 0 if left out.
    oil: Option<Density>,
    /// The chance that a channel holds water; 0 if left out.
    water: Option<Density>,
    /// The chance that a channel holds an amphiphile; 0 if left out.
    surfactant: Option<Density>,
    /// Flat layers of oil and water in turn.
    lamellae: Option<Lamellae>,
    /// A spherical shell in a solvent; a ring in 2D.
    vesicle: Option<Vesicle>,
    /// A sphere of one liquid in another; a disc in 2D.
    droplet: Option<Droplet>,
    /// An HDF5 file with `/populations` and `/directors`.
    #[schemars(extend("format" = "path"))]
    file: Option<PathBuf>,
    /// A uniform velocity, such as `{x: 0.05}`.
    flow: Option<Components>,
    /// A sine wave of velocity or density.
    wave: Option<Wave>,
    /// Walls and obstacles.
    solids: Option<Solids>,
}

/// A checked quench.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Quench {
    /// The state at step 0.
    #[serde(flatten)]
    pub state: State,
    /// How a pattern moves.
    #[serde(flatten)]
    pub motion: Motion,
    /// The solids that are put into the state.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub solids: Option<Solids>,
}

/// Where a state comes from.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    /// The user's file, at this absolute path.
    File(PathBuf),
    /// Random draws.
    #[serde(untagged)]
    Pattern(Pattern),
}

/// How the chance of each species varies through the box.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Pattern {
    Lamellae(Lamellae),
    Vesicle(Vesicle),
    Droplet(Droplet),
    #[serde(untagged, serialize_with = "as_densities")]
    Mixture(Mixture),
}

fn as_densities<S: Serializer>(mixture: &Mixture, serializer: S) -> Result<S::Ok, S::Error> {
    let mut section = serializer.serialize_map(Some(Species::ALL.len()))?;
    for species in Species::ALL {
        section.serialize_entry(&species, &mixture.density(species))?;
    }
    section.end()
}

impl QuenchSpec {
    pub(super) fn check(self, shape: Shape) -> Checked<Quench> {
        let densities = [
            ("oil", self.oil),
            ("water", self.water),
            ("surfactant", self.surfactant),
        ];
        let given = densities
            .iter()
            .find_map(|(key, density)| density.and(Some(*key)));
        let [oil, water, surfactant] =
            densities.map(|(_, density)| density.map_or(0.0, Density::get));
        let mixture = Mixture::new(oil, water, surfactant)
            .map_err(|error| Problem::at("", error.to_string()))?;
        let drawn = |pattern: Option<Pattern>| pattern.map(State::Pattern);
        let mut state = only_one(
            "the state",
            "a quench makes one state, so remove one of the two",
            [
                (
                    given.unwrap_or("oil`, `water`, `surfactant"),
                    drawn(given.and(Some(Pattern::Mixture(mixture)))),
                ),
                ("lamellae", drawn(self.lamellae.map(Pattern::Lamellae))),
                ("vesicle", drawn(self.vesicle.map(Pattern::Vesicle))),
                ("droplet", drawn(self.droplet.map(Pattern::Droplet))),
                ("file", self.file.map(State::File)),
            ],
        )?;
        match &mut state {
            State::Pattern(Pattern::Lamellae(lamellae)) => {
                lamellae.check(shape).map_err(|p| p.within("lamellae"))?
            }
            State::Pattern(Pattern::Vesicle(vesicle)) => {
                vesicle.check(shape).map_err(|p| p.within("vesicle"))?
            }
            State::Pattern(Pattern::Droplet(droplet)) => {
                droplet.check(shape).map_err(|p| p.within("droplet"))?
            }
            State::Pattern(Pattern::Mixture(_)) | State::File(_) => {}
        }
        let motion = Motion {
            flow: self.flow,
            wave: self.wave,
        };
        Quench {
            state,
            motion,
            solids: self.solids,
        }
        .check(shape)
    }
}

impl Quench {
    /// Checks the motion and the solids against the state.
    fn check(mut self, shape: Shape) -> Checked<Self> {
        let has_mask = self
            .solids
            .as_ref()
            .is_some_and(|solids| solids.mask.is_some());
        match (&self.state, self.motion.key()) {
            (State::Pattern(pattern), _) => self.motion.check(shape, pattern.densest())?,
            (State::File(_), Some(key)) => {
                let message =
                    format!("a state from a `file` has its own velocities; remove `{key}`");
                return Err(Problem::at(key, message));
            }
            (State::File(_), None) if has_mask => {
                let message =
                    "a state from a `file` brings its own mask; store this one there, as /solid";
                return Err(Problem::at("solids.mask", message));
            }
            (State::File(_), None) => {}
        }
        if let Some(solids) = &mut self.solids {
            solids.check(shape).map_err(|p| p.within("solids"))?;
        }
        Ok(self)
    }
}

impl Pattern {
    /// The greatest reduced density of any site.
    fn densest(&self) -> f64 {
        let layer = |layer: &Option<Monolayer>| layer.as_ref().map_or(0.0, |m| m.density.get());
        match self {
            Self::Lamellae(l) => l.density.get().max(layer(&l.monolayers)),
            Self::Vesicle(v) => v.density.get().max(v.shell_density.get()),
            Self::Droplet(d) => d.density.get().max(layer(&d.monolayer)),
            Self::Mixture(m) => Species::ALL.map(|species| m.density(species)).iter().sum(),
        }
    }
}

/// A reduced density: the chance, from 0 to 1, that a channel is occupied.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub struct Density(f64);

impl Density {
    /// The chance as a number.
    pub fn get(self) -> f64 {
        self.0
    }

    /// The density of all the paper's fluids.
    fn half() -> Self {
        Self(0.5)
    }

    fn full() -> Self {
        Self(1.0)
    }
}

impl TryFrom<f64> for Density {
    type Error = &'static str;

    fn try_from(chance: f64) -> Result<Self, Self::Error> {
        (0.0..=1.0)
            .contains(&chance)
            .then_some(Self(chance))
            .ok_or("a density is from 0 to 1")
    }
}

impl JsonSchema for Density {
    fn schema_name() -> Cow<'static, str> {
        "Density".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": "number", "minimum": 0, "maximum": 1})
    }
}

/// One of the lattice's axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Axis {
    #[default]
    X,
    Y,
    Z,
}

/// Flat layers of oil and water in turn, starting with oil.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Lamellae {
    /// The axis along which the layers alternate, or a diagonal such as `[1, 1, 0]`.
    #[serde(default = "x")]
    pub axis: Direction,
    /// The width of each layer of oil or water, in sites.
    #[schemars(range(min = 1, max = Shape::MAX_SIDE))]
    pub width: usize,
    /// The reduced density of the oil and of the water.
    #[serde(default = "Density::half")]
    pub density: Density,
    /// Surfactant between each two layers.
    pub monolayers: Option<Monolayer>,
}

fn x() -> Direction {
    Direction::X
}

impl Lamellae {
    /// The sites from the start of one layer to the start of the next.
    pub fn pitch(&self) -> usize {
        self.width
            + self
                .monolayers
                .as_ref()
                .map_or(0, |monolayer| monolayer.width)
    }

    fn check(&self, shape: Shape) -> Checked<()> {
        let layers = (self.axis.layers(shape)).map_err(|p| Problem::at("axis", p.message))?;
        let side = layers.count();
        let period = 2 * self.pitch();
        if side % period == 0 {
            return Ok(());
        }
        let fitting = side.next_multiple_of(period);
        Err(Problem::at(
            "width",
            format!(
                "the layers repeat every {period} sites, which does not divide the periodic side \
                 of {side}; change the width, or make that side {fitting}"
            ),
        ))
    }
}

/// A layer of surfactant at an interface.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Monolayer {
    /// Its width, in sites.
    #[serde(default = "one")]
    #[schemars(range(min = 1, max = Shape::MAX_SIDE))]
    pub width: usize,
    /// Its reduced density.
    #[serde(default = "Density::half")]
    pub density: Density,
    /// Where its directors point at first.
    #[serde(default)]
    pub directors: Alignment,
}

fn one() -> usize {
    1
}

/// The first directors of a monolayer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Alignment {
    /// In no preferred direction.
    #[default]
    Random,
    /// Along the normal, toward the oil.
    TowardOil,
    /// Along the normal, toward the water.
    TowardWater,
}

/// A spherical shell with the same solvent inside and outside.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Vesicle {
    /// The radius of the middle of the shell, in lattice spacings.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub radius: f64,
    /// The thickness of the shell, in lattice spacings.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub thickness: f64,
    /// What the shell is made of.
    #[serde(default = "surfactant")]
    pub shell: Species,
    /// The shell's reduced density.
    #[serde(default = "Density::full")]
    pub shell_density: Density,
    /// Where the shell's directors point at first.
    #[serde(default)]
    pub directors: ShellAlignment,
    /// What fills the rest of the box.
    #[serde(default = "water")]
    pub solvent: Species,
    /// The solvent's reduced density.
    #[serde(default = "Density::half")]
    pub density: Density,
    /// The centre's site coordinates; by default the middle of the box.
    #[serde(default)]
    pub centre: Centre,
}

fn oil() -> Species {
    Species::Oil
}

fn water() -> Species {
    Species::Water
}

fn surfactant() -> Species {
    Species::Surfactant
}

impl Vesicle {
    fn check(&mut self, shape: Shape) -> Checked<()> {
        if self.thickness > 2.0 * self.radius {
            let message = format!(
                "a shell about a radius of {} can be at most twice as thick as that; make it \
                 thinner, or use `droplet`",
                self.radius
            );
            return Err(Problem::at("thickness", message));
        }
        check_fit(self.radius + self.thickness / 2.0, shape)?;
        self.centre.check(shape)
    }
}

/// The first directors of a vesicle's shell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum ShellAlignment {
    /// In no preferred direction.
    #[default]
    Random,
    /// Away from the centre.
    Outward,
    /// Toward the centre.
    Inward,
    /// Toward the middle of the shell from both sides, as the tails of a bilayer in water do.
    Bilayer,
}

/// A sphere of one liquid in the other.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Droplet {
    /// Its radius, in lattice spacings.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub radius: f64,
    /// What it is made of. Oil lies in water, water in oil, and surfactant in water.
    #[serde(default = "oil")]
    pub inside: Species,
    /// The reduced density inside and outside.
    #[serde(default = "Density::half")]
    pub density: Density,
    /// Surfactant around the droplet, from its radius outward.
    pub monolayer: Option<Monolayer>,
    /// The centre's site coordinates; by default the middle of the box.
    #[serde(default)]
    pub centre: Centre,
}

impl Droplet {
    /// The radius at which the surrounding liquid starts.
    pub fn outer_radius(&self) -> f64 {
        self.radius
            + self
                .monolayer
                .as_ref()
                .map_or(0.0, |monolayer| monolayer.width as f64)
    }

    fn check(&mut self, shape: Shape) -> Checked<()> {
        check_fit(self.outer_radius(), shape)?;
        self.centre.check(shape)
    }
}

/// Checks that a sphere does not overlap its own periodic images.
pub(super) fn check_fit(radius: f64, shape: Shape) -> Checked<()> {
    // The nearest image lies along the shortest side, in a rhombus of 60° too.
    let shortest = shape.sides().iter().copied().min().unwrap_or_default() as f64;
    if 2.0 * radius <= shortest {
        return Ok(());
    }
    let (body, across) = (
        if shape.lattice() == Lattice::Pfchc {
            "sphere"
        } else {
            "disc"
        },
        2.0 * radius,
    );
    Err(Problem::at(
        "radius",
        format!(
            "a {body} {across:.1} sites across overlaps its periodic images in a box of {shape}; \
             make it smaller, or the box larger"
        ),
    ))
}

/// A point, in the coordinates of sites.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Centre(#[schemars(length(min = 2, max = 3))] Vec<f64>);

impl Centre {
    /// The coordinates, with z = 0 in 2D.
    pub fn coordinates(&self) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.0.get(axis).copied().unwrap_or_default())
    }

    pub(super) fn check(&mut self, shape: Shape) -> Checked<()> {
        let sides = shape.sides();
        if self.0.is_empty() {
            self.0 = sides.iter().map(|side| (side / 2) as f64).collect();
        }
        let is_inside =
            |(&coordinate, &side): (&f64, &usize)| (0.0..=side as f64).contains(&coordinate);
        if self.0.len() == sides.len() && self.0.iter().zip(sides).all(is_inside) {
            return Ok(());
        }
        let message = format!(
            "this is not a point of the {shape} box; give {} coordinates, each from 0 to its side",
            sides.len()
        );
        Err(Problem::at("centre", message))
    }
}
