//! `profile`: the composition along an axis or a radius, and the strength of its pattern.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::support::assumptions::{AT_REST, STOP_THE_FLUID};
use super::support::{Analyse, Input, Reads};
use crate::analysis::{FieldSource, Layering, Profile, Quantity};
use crate::error::{Checked, Problem, Result};
use crate::initial::Centre;
use crate::lattice::Shape;
use crate::storage::FieldSet;
use crate::workflow::findings::{
    Ambiguity, Assumption, Chart, Dataset, Findings, NewRow, Plotted, TableLayout,
};

pub const REVISION: u32 = 2;
pub const TABLES: &[TableLayout] = &[LAYERS, HISTORY];
pub const ASSUMPTIONS: &[Assumption] = &[AT_REST];

/// A radial profile is blurred once the fluid has moved by the width of its shells.
const SHELL_WIDTH: f64 = 1.0;

const LAYERS: TableLayout = TableLayout::new("profile", &["step", "position"]).whole(&["position"]);
const HISTORY: TableLayout =
    TableLayout::new("profile_amplitude", &["step"]).whole(&["peak_position"]);

/// The composition reduced to one dimension.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ProfileKeys {
    /// An axis, or `radius` for the distance from `centre`.
    #[serde(default)]
    pub along: Along,
    /// The site coordinates of the centre of a radial profile; by default the middle of the box.
    pub centre: Option<Centre>,
    /// The field whose amplitude and peak are followed through time.
    #[serde(default)]
    pub field: Quantity,
}

/// The coordinate that a profile keeps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Along {
    #[default]
    X,
    Y,
    Z,
    Radius,
}

const QUANTITIES: [Quantity; 4] = [
    Quantity::Oil,
    Quantity::Water,
    Quantity::Surfactant,
    Quantity::Colour,
];

impl Analyse for ProfileKeys {
    fn check(&mut self, shape: Shape) -> Checked<()> {
        match self.along {
            Along::Radius => self.centre.get_or_insert_default().check(shape),
            _ if self.centre.is_some() => Err(Problem::at(
                "centre",
                "only a radial profile has a centre; remove it, or write `along: radius`",
            )),
            Along::Z if shape.sides().len() == 2 => Err(Problem::at(
                "along",
                "a 2D lattice has no z axis; use `x`, `y` or `radius`",
            )),
            _ => Ok(()),
        }
    }

    fn reads(&self) -> Reads {
        Reads {
            tile_bytes: 5.0,
            ..Reads::snapshots(FieldSet::SPECIES, 0.0)
        }
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let mut layers = Dataset::new(LAYERS);
        let mut history = Dataset::new(HISTORY);
        let first_waves = self.reduce(&*input.first()?, self.field)?.strongest();
        input.tabulate([&mut layers, &mut history], |fields, [layers, history]| {
            let step = fields.step() as f64;
            let mut profiles = Vec::new();
            for quantity in QUANTITIES {
                let profile = self.reduce(fields, quantity)?;
                if quantity == self.field {
                    let row = describe_peak(history.row(&[step]), &profile);
                    if self.along != Along::Radius {
                        describe_waves(row, &profile, first_waves);
                    }
                }
                profiles.push((quantity.to_string(), profile.means));
            }
            for layer in 0..profiles[0].1.len() {
                let row = layers.row(&[step, layer as f64]);
                profiles
                    .iter()
                    .fold(row, |row, (name, means)| row.with(name, means[layer]));
            }
            Ok(())
        })?;
        if self.along != Along::Radius {
            let (column, period) = (
                "peak_position".to_owned(),
                input.shape.size()[self.along as usize] as f64,
            );
            history = history.ambiguous(Ambiguity::Place { column, period });
        } else if let Some(moved) = input
            .displacement()
            .filter(|moved| moved.norm() > SHELL_WIDTH)
        {
            let finding = format!(
                "The fluid as a whole moves by {:.1} sites, and the profile's centre stays behind.",
                moved.norm()
            );
            findings.warn([AT_REST.fails(finding, STOP_THE_FLUID)]);
        }
        self.present(layers, history, findings);
        Ok(())
    }
}

impl ProfileKeys {
    fn reduce(&self, state: &dyn FieldSource, quantity: Quantity) -> Result<Profile> {
        let layers = match &self.centre {
            Some(centre) => Layering::Around(state.shape().lattice().embed(centre.coordinates())),
            None => Layering::Along(self.along as usize),
        };
        Profile::measure(state, quantity, layers)
    }

    fn present(&self, layers: Dataset, history: Dataset, findings: &mut Findings) {
        let field = self.field.to_string();
        let (x, over) = match self.along {
            Along::X => ("x", "layer"),
            Along::Y => ("y", "layer"),
            Along::Z => ("z", "layer"),
            Along::Radius => ("distance from the centre (lattice spacings)", "shell"),
        };
        let through_time = Chart::new(
            "profile",
            Plotted::new("position", x),
            &format!("{field} per site"),
        )
        .line(&field, "")
        .for_each_step()
        .caption(format!("The {field}, averaged over each {over} of sites."));
        let composition = Chart::new(
            "profile_composition",
            Plotted::new("position", x),
            "particles per site",
        )
        .species_lines("")
        .caption(format!(
            "The composition of each {over} of sites in the last snapshot."
        ));
        findings.add(layers.chart(through_time).chart(composition));

        let (column, meaning) = match self.along {
            Along::Radius => (
                "contrast",
                "The greatest less the least value of the radial profile",
            ),
            _ => (
                "amplitude",
                "The amplitude of the sinusoid that is strongest in the first profile",
            ),
        };
        let label = format!("{column} of the {field}");
        let chart = Chart::over_time("profile_amplitude", &label)
            .line(column, "")
            .caption(format!("{meaning} of the {field}."));
        findings.add(history.chart(chart).headline(column, label));
    }
}

fn describe_peak<'a>(row: NewRow<'a>, profile: &Profile) -> NewRow<'a> {
    let peak = profile.peak();
    row.with("peak", peak.map(|(_, mean)| mean))
        .with("peak_position", peak.map(|(layer, _)| layer as f64))
        .with("contrast", profile.contrast())
}

/// `first_waves` is the number of waves of the first snapshot's strongest sinusoid.
fn describe_waves(row: NewRow, profile: &Profile, first_waves: Option<usize>) {
    let strongest = profile.strongest();
    row.with(
        "amplitude",
        first_waves.map(|waves| profile.amplitude(waves)),
    )
    .with(
        "strongest_amplitude",
        strongest.map(|waves| profile.amplitude(waves)),
    )
    .with(
        "strongest_wavelength",
        strongest.map(|waves| profile.wavelength(waves)),
    );
}
