//! `slices`: the composition on one plane of sites, at each snapshot.

use super::snapshots::SnapshotFields;
use super::{Analyse, Input, smoothing_words};
use crate::error::Result;
use crate::lattice::{Lattice, Species};
use crate::render::{Image, Slice};
use crate::storage::Snapshot;
use crate::workflow::results::{Film, Findings};
use crate::workflow::spec::analysis::Slices;

impl Analyse for Slices {
    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let caption = self.caption(&input.snapshots.first()?.0);
        let film = Film::new("slice", caption, input.snapshots.steps());
        input.tabulate([], |fields, []| {
            film.write_frame(input.stage.out, fields.step(), &self.image(fields)?)
        })?;
        findings.films.push(film);
        Ok(())
    }
}

/// The default slice of a snapshot and its caption, for a run that no analysis has drawn.
pub fn preview(snapshot: Snapshot) -> Result<(Image, String)> {
    let caption = Slices::default().caption(&snapshot);
    Ok((Slices::default().image(&SnapshotFields(snapshot))?, caption))
}

impl Slices {
    fn image(&self, fields: &SnapshotFields) -> Result<Image> {
        let shape = fields.0.shape();
        let (axis, at) = self.plane(shape);
        let mut slice = Slice::new(shape, axis as usize, at);
        for species in Species::ALL {
            slice.fill(species, &fields.species(species)?.smoothed(self.smoothing));
        }
        fields
            .solid()?
            .iter()
            .for_each(|solid| slice.add_solids(solid));
        if self.arrows {
            slice.add_arrows(&fields.directors()?);
        }
        Ok(slice.image())
    }

    fn caption(&self, snapshot: &Snapshot) -> String {
        let shape = snapshot.shape();
        let (axis, at) = self.plane(shape);
        let place = match shape.lattice() {
            Lattice::Triangular => String::new(),
            Lattice::Pfchc => format!("the plane {} = {at} of ", ["x", "y", "z"][axis as usize]),
        };
        let arrows = if self.arrows {
            " Arrows are the sites' total directors."
        } else {
            ""
        };
        let greys = if snapshot.has_solids() {
            "pale grey, and a solid one dark grey"
        } else {
            "grey"
        };
        format!(
            "The composition of {place}the {shape} box ({}). A site's colour mixes those of its \
             particles; an empty one is {greys}.{arrows}",
            smoothing_words(self.smoothing)
        )
    }
}
