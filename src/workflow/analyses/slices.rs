//! `slices`: the composition on one plane of sites, at each snapshot.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::support::{Analyse, Input, MAX_SMOOTHING, Reads, check_coordinate, smoothing_words};
use crate::analysis::{FieldSource, Quantity, Reduction, total_of};
use crate::error::{Checked, Problem, Result};
use crate::initial::Axis;
use crate::lattice::{Lattice, Shape, Species};
use crate::render::{Image, Minerals, Slice};
use crate::storage::{FieldSet, Snapshot, SnapshotField};
use crate::workflow::findings::{Assumption, Film, Findings, TableLayout};

pub const REVISION: u32 = 3;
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
        Reads::snapshots(
            FieldSet::SPECIES.with(SnapshotField::Director, self.arrows),
            self.smoothing,
        )
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let first = input.first()?;
        let weight = surfactant_weight(&*first)?;
        let caption = self.caption(input.shape, &self.reduce(&*first)?, weight);
        let film = Film::new("slice", caption, input.steps.clone());
        input.tabulate([], |fields, []| {
            let plane = self.reduce(fields)?;
            let slice = self.slice(input.shape, &plane, weight)?;
            if plane.is_drawn_here() {
                input.keep_frame(&film, fields.step(), slice.image().png());
            }
            Ok(())
        })?;
        findings.films.push(film);
        Ok(())
    }
}

/// How many particles an amphiphile counts as. One among a site's thirteen would not show, so where fewer than
/// one channel in fifty has one, it counts as half of a usual site.
fn surfactant_weight(state: &dyn FieldSource) -> Result<f32> {
    let ([amphiphiles, sites], channels) = (
        total_of(state, Quantity::Surfactant)?,
        state.shape().lattice().channels(),
    );
    let is_dilute = amphiphiles > 0.0 && 50.0 * amphiphiles < sites * channels as f64;
    Ok(if is_dilute {
        channels.div_ceil(4) as f32
    } else {
        1.0
    })
}

/// The default slice of a snapshot and its caption, for a run that no analysis has drawn. There is
/// none if the snapshot lacks a species.
pub fn preview(snapshot: &Snapshot) -> Result<Option<(Image, String)>> {
    if snapshot.fields().lacks(FieldSet::SPECIES).is_some() {
        return Ok(None);
    }
    let (keys, shape) = (SlicesKeys::default(), snapshot.shape());
    let (plane, weight) = (keys.reduce(snapshot)?, surfactant_weight(snapshot)?);
    Ok(Some((
        keys.slice(shape, &plane, weight)?.image(),
        keys.caption(shape, &plane, weight),
    )))
}

impl SlicesKeys {
    fn reduce<'a>(&self, state: &'a dyn FieldSource) -> Result<Reduction<'a>> {
        let (axis, at) = self.plane(state.shape());
        Reduction::of_plane(state, axis as usize, at)
    }

    fn slice(&self, shape: Shape, plane: &Reduction, weight: f32) -> Result<Slice> {
        let mut slice = Slice::new(plane.shape, self.plane(shape).0 as usize, 0).labelled_as(shape);
        for species in Species::ALL {
            let weight = if species == Species::Surfactant {
                weight
            } else {
                1.0
            };
            slice.fill(
                species,
                &plane
                    .smoothed(species.into(), self.smoothing)?
                    .map(|count| weight * count),
            );
        }
        if let Some(media) = &plane.media {
            slice.add_solids(media, Minerals::of(media).as_ref());
        }
        if self.arrows {
            slice.add_arrows(&plane.directors()?);
        }
        Ok(slice)
    }

    fn caption(&self, shape: Shape, plane: &Reduction, weight: f32) -> String {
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
        let greys = match plane.media.as_ref().and_then(Minerals::of) {
            Some(_) => &format!("pale grey. {}", Minerals::WORDS),
            None if plane.media.is_some() => "pale grey, and a solid one dark grey.",
            None => "grey.",
        };
        let blocks = plane
            .words()
            .map(|words| format!(" {words}"))
            .unwrap_or_default();
        let dilute = match weight > 1.0 {
            true => format!(" The surfactant is dilute, so each amphiphile counts {weight} times."),
            false => String::new(),
        };
        format!(
            "The composition of {place}the {shape} box ({}). A site's colour mixes those of its \
             particles; an empty one is {greys}{dilute}{arrows}{blocks}",
            smoothing_words(self.smoothing)
        )
    }
}
