//! `slices`: the composition on one plane of sites, at each snapshot.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::support::{
    Analyse, Input, MAX_SMOOTHING, Reads, check_coordinate, minerals, smoothing_words,
};
use crate::analysis::FieldSource;
use crate::error::{Checked, Problem, Result};
use crate::initial::Axis;
use crate::lattice::{Lattice, Shape, Species};
use crate::render::{Image, Minerals, Slice};
use crate::storage::Snapshot;
use crate::workflow::findings::{Assumption, Film, Findings, TableLayout};

pub const REVISION: u32 = 2;
pub const TABLES: &[TableLayout] = &[];
pub const ASSUMPTIONS: &[Assumption] = &[];

/// The composition on a plane of sites, or of a whole 2D box.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SlicesKeys {
    /// The axis that the plane is normal to; by default z.
    pub axis: Option<Axis>,
    /// The plane's coordinate on that axis; by default the middle of the box.
    pub at: Option<usize>,
    /// The standard deviation, in lattice spacings, of a Gaussian that smooths the fields first.
    #[serde(default)]
    #[schemars(range(min = 0, max = MAX_SMOOTHING))]
    pub smoothing: f64,
    /// Whether to draw each site's total director.
    #[serde(default)]
    pub arrows: bool,
}

impl SlicesKeys {
    /// The axis that the plane is normal to, and its coordinate there.
    pub fn plane(&self, shape: Shape) -> (Axis, usize) {
        let axis = self.axis.unwrap_or(Axis::Z);
        (axis, self.at.unwrap_or(shape.size()[axis as usize] / 2))
    }
}

impl Analyse for SlicesKeys {
    fn check(&mut self, shape: Shape) -> Checked<()> {
        let (axis, at) = self.plane(shape);
        if shape.lattice() == Lattice::Pfchc {
            (self.axis, self.at) = (Some(axis), Some(at));
        } else if axis != Axis::Z {
            return Err(Problem::at(
                "axis",
                "a 2D box is drawn whole; remove this key",
            ));
        }
        check_coordinate(axis, at, shape)
    }

    fn reads(&self) -> Reads {
        Reads::snapshots(if self.arrows { 20.0 } else { 10.0 })
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let caption = self.caption(input.shape, &*input.first()?)?;
        let film = Film::new("slice", caption, input.steps.clone());
        input.tabulate([], |fields, []| {
            input.keep_frame(&film, fields.step(), self.image(fields)?.png());
            Ok(())
        })?;
        findings.films.push(film);
        Ok(())
    }
}

/// The default slice of a snapshot and its caption, for a run that no analysis has drawn.
pub fn preview(snapshot: Snapshot) -> Result<(Image, String)> {
    let keys = SlicesKeys::default();
    let shape = snapshot.shape();
    let plane = snapshot.into_plane(keys.plane(shape).1)?;
    Ok((keys.image(&plane)?, keys.caption(shape, &plane)?))
}

impl SlicesKeys {
    fn image(&self, fields: &dyn FieldSource) -> Result<Image> {
        let shape = fields.shape();
        let (axis, at) = self.plane(shape);
        let mut slice = Slice::new(shape, axis as usize, at);
        for species in Species::ALL {
            slice.fill(
                species,
                &fields.field(species.into())?.smoothed(self.smoothing),
            );
        }
        if let Some(solid) = fields.solid_field()? {
            slice.add_solids(&solid, minerals(fields)?.as_ref());
        }
        if self.arrows {
            slice.add_arrows(&fields.director_field()?);
        }
        Ok(slice.image())
    }

    fn caption(&self, shape: Shape, fields: &dyn FieldSource) -> Result<String> {
        let (axis, at) = self.plane(shape);
        let place = match shape.lattice() {
            Lattice::Triangular => String::new(),
            Lattice::Pfchc => format!("the plane {} = {at} of ", axis.name()),
        };
        let arrows = if self.arrows {
            " Arrows are the sites' total directors."
        } else {
            ""
        };
        let greys = match minerals(fields)? {
            Some(_) => &format!("pale grey. {}", Minerals::WORDS),
            None if fields.has_solids() => "pale grey, and a solid one dark grey.",
            None => "grey.",
        };
        Ok(format!(
            "The composition of {place}the {shape} box ({}). A site's colour mixes those of its \
             particles; an empty one is {greys}{arrows}",
            smoothing_words(self.smoothing)
        ))
    }
}
