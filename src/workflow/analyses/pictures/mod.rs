//! `pictures`: views of a 3D box, with isosurfaces, slice planes and director arrows.

mod caption;
mod keys;
mod scene;

use std::collections::HashSet;

pub use self::keys::PictureKeys;
use super::support::{Analyse, AnalysedRun, Input, Reads};
use crate::analysis::Reduction;
use crate::error::{Checked, Problem, Result};
use crate::lattice::{Lattice, Shape};
use crate::storage::{FieldSet, SnapshotField};
use crate::workflow::findings::{Assumption, Film, Findings, TableLayout};
use crate::workflow::keys::Name;

pub const REVISION: u32 = 2;
pub const ASSUMPTIONS: &[Assumption] = &[];
pub const TABLES: &[TableLayout] = &[];

impl Analyse for Vec<PictureKeys> {
    /// Also names the pictures that have no name.
    fn check(&mut self, shape: Shape) -> Checked<()> {
        if !self.is_empty() && shape.lattice() != Lattice::Pfchc {
            return Err(Problem::at(
                "",
                "a 2D box has no isosurfaces; draw it with `slices`",
            ));
        }
        let mut taken = HashSet::from(["slice".to_owned()]);
        for (index, picture) in self.iter_mut().enumerate() {
            let within = |problem: Problem| problem.within(&index.to_string());
            let usual = if index == 0 {
                "picture".to_owned()
            } else {
                format!("picture-{}", index + 1)
            };
            let name = picture
                .name
                .get_or_insert(Name::try_from(usual).expect("this is a name"));
            if !taken.insert(name.folded()) {
                let message =
                    format!("other pictures are already named `{name}`; choose another name");
                return Err(within(Problem::at("name", message)));
            }
            picture.check(shape).map_err(within)?;
        }
        Ok(())
    }

    fn check_run(&self, run: &AnalysedRun) -> Checked<()> {
        for (index, picture) in self.iter().enumerate() {
            let checked = picture
                .steps
                .iter()
                .try_for_each(|steps| run.check_steps(steps));
            checked.map_err(|problem| problem.within(&index.to_string()))?;
        }
        Ok(())
    }

    fn reads(&self) -> Reads {
        let reads = |picture: &PictureKeys| {
            let (surfaces, has_arrows) = (picture.surfaces.iter(), picture.arrows.is_some());
            let planes = (!picture.planes.is_empty()).then_some(FieldSet::SPECIES);
            let fields = (surfaces.clone().map(|own| FieldSet::of(own.field)))
                .fold(planes.unwrap_or_default(), FieldSet::and)
                .with(SnapshotField::Director, has_arrows);
            Reads {
                uses_steps: picture.steps.is_none(),
                own_steps: Vec::from_iter(picture.steps.clone()),
                picture_bytes: 12.0 + 4.0 * surfaces.len() as f64 + 28.0 * f64::from(has_arrows),
                ..Reads::snapshots(
                    fields,
                    surfaces.map(|own| own.smoothing).fold(0.0, f64::max),
                )
            }
        };
        self.iter().map(reads).fold(Reads::default(), Reads::and)
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        self.iter()
            .try_for_each(|picture| picture.draw(input, findings))
    }
}

impl PictureKeys {
    fn draw(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let own = self.steps.as_ref().map(|choice| input.steps_of(choice));
        let steps = own.unwrap_or_else(|| input.steps.clone());
        let name = self.name.as_ref().expect("the check names every picture");
        let caption = self.full_caption(input.shape, &Reduction::of_box(&*input.state(steps[0])?)?);
        let film = Film::new(name.as_str(), caption, steps);
        input.tabulate_at(&film.steps, [], |fields, []| {
            let reduction = Reduction::of_box(fields)?;
            let scene = self.scene(input.shape, &reduction)?;
            if reduction.is_drawn_here() {
                input.keep_frame(
                    &film,
                    fields.step(),
                    scene.image(self.view(), self.pixels).png(),
                );
            }
            Ok(())
        })?;
        findings.films.push(film);
        Ok(())
    }
}
