//! `pictures`: views of a 3D box, and the captions that say exactly what they show.

use super::snapshots::{SnapshotFields, Snapshots};
use super::{Analyse, Input, checked, smoothing_words};
use crate::analysis::Quantity;
use crate::error::Result;
use crate::lattice::{Shape, Species, Vector};
use crate::render::{self, Arrow, Colour, Cuboid, Look, Part, Scene, Slice, SolidShape, View};
use crate::workflow::results::{Film, Findings};
use crate::workflow::spec::analysis::{Arrows, Bounds, Cut, Picture, Plane, Style, Surface};

/// Amber, which stands out against all three species.
const ARROW_COLOUR: Colour = Colour([245, 166, 35]);

impl Analyse for Picture {
    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let own = (self.steps.as_ref()).map(|steps| Snapshots::of(input.stage, steps));
        let snapshots = own.as_ref().unwrap_or(&input.snapshots);
        let name = self.name.as_ref().expect("the check names every picture");
        let caption = self.full_caption(input.stage.shape, snapshots.first()?.0.has_solids());
        let film = Film::new(name.as_str(), caption, snapshots.steps());
        input.passes.visit(snapshots, [], |fields, []| {
            let image = self.scene(fields)?.image(self.view(), self.pixels);
            film.write_frame(input.stage.out, fields.step(), &image)
        })?;
        findings.films.push(film);
        Ok(())
    }
}

impl Picture {
    fn view(&self) -> View {
        View {
            azimuth: self.azimuth,
            elevation: self.elevation,
        }
    }

    fn scene(&self, fields: &SnapshotFields) -> Result<Scene> {
        let shape = fields.0.shape();
        let solid = fields.solid()?;
        let walls = solid.as_ref().map(SolidShape::new);
        let surface = |spec: &Surface| {
            let field = fields.quantity(spec.field)?.smoothed(spec.smoothing);
            let part = self.part(shape, spec.within.as_ref());
            Ok(
                render::Surface::new(field, checked(spec.level), part, look(spec))
                    .ending_at(walls.clone()),
            )
        };
        let mut planes: Vec<Slice> = (self.planes.iter())
            .map(|plane| Slice::new(shape, plane.axis as usize, self.coordinate(plane, shape)))
            .collect();
        for species in Species::ALL.into_iter().filter(|_| !self.planes.is_empty()) {
            let field = fields.species(species)?.smoothed(0.0);
            planes
                .iter_mut()
                .for_each(|plane| plane.fill(species, &field));
        }
        let mut surfaces: Vec<_> = self.surfaces.iter().map(surface).collect::<Result<_>>()?;
        if let Some(solid) = &solid {
            planes.iter_mut().for_each(|plane| plane.add_solids(solid));
        }
        surfaces.extend(walls.and_then(|walls| self.solids(walls, shape)));
        let arrows = self
            .arrows
            .as_ref()
            .map(|spec| self.arrows(spec, fields))
            .transpose()?;
        Ok(Scene {
            shape,
            surfaces,
            planes,
            arrows: arrows.unwrap_or_default(),
        })
    }

    /// The surface of the solids, unless they are hidden.
    fn solids(&self, walls: SolidShape, shape: Shape) -> Option<render::Surface> {
        let look = Look {
            colour: Colour::SOLID.mix(Colour::WHITE, 0.35),
            underside: None,
            opacity: self.solids.unwrap_or(1.0),
        };
        (look.opacity > 0.0).then(|| walls.surface(self.part(shape, None), look))
    }

    fn arrows(&self, spec: &Arrows, fields: &SnapshotFields) -> Result<Vec<Arrow>> {
        let directors = fields.directors()?;
        let shape = directors.shape();
        let part = self.part(shape, spec.within.as_ref());
        let arrow = |(site, director)| {
            let (centre, director) = (
                shape.position(site) + Vector([0.5; 3]),
                Vector::from(director),
            );
            // A stored unit vector can fall short of 1 by a rounding error.
            (director.norm() >= spec.minimum * (1.0 - 1e-6) && part.contains(centre)).then(|| {
                Arrow {
                    centre,
                    span: spec.length / director.norm() * director,
                    colour: ARROW_COLOUR,
                }
            })
        };
        Ok(directors.sites().filter_map(arrow).collect())
    }

    /// Where a plane lies on its axis: by default at the face that is farther from the eye.
    fn coordinate(&self, plane: &Plane, shape: Shape) -> usize {
        let axis = plane.axis as usize;
        let far = if self.view().direction().0[axis] < 0.0 {
            shape.size()[axis] - 1
        } else {
            0
        };
        plane.at.unwrap_or(far)
    }

    /// What the cut-away leaves of `bounds`.
    fn part(&self, shape: Shape, bounds: Option<&Bounds>) -> Part {
        let cuboid = |fractions: [[f64; 2]; 3]| {
            let end =
                |end: usize| Vector([0, 1, 2].map(|d| fractions[d][end] * shape.size()[d] as f64));
            Cuboid {
                low: end(0),
                high: end(1),
            }
        };
        let eye = self.view().direction().0;
        let facing = |axis: usize| eye.iter().all(|other| other.abs() <= eye[axis].abs());
        let most_facing = (0..3).find(|&axis| facing(axis));
        let removed = [0, 1, 2].map(|axis| match self.cut {
            Cut::Half if Some(axis) != most_facing => [-1.0, 2.0],
            _ if eye[axis] < 0.0 => [-1.0, 0.5],
            _ => [0.5, 2.0],
        });
        Part {
            within: cuboid(bounds.map_or([[0.0, 1.0]; 3], |bounds| [bounds.x, bounds.y, bounds.z])),
            without: (self.cut != Cut::None).then(|| cuboid(removed)),
        }
    }

    fn full_caption(&self, shape: Shape, has_solids: bool) -> String {
        let mut sentences = Vec::from_iter(self.caption.clone());
        sentences.extend(self.surfaces.iter().map(surface_words));
        if !self.planes.is_empty() {
            let equation = |plane: &Plane| {
                format!(
                    "{} = {}",
                    ["x", "y", "z"][plane.axis as usize],
                    self.coordinate(plane, shape)
                )
            };
            let planes: Vec<String> = self.planes.iter().map(equation).collect();
            sentences.push(format!(
                "Planes: the composition at {} (not smoothed), with oil red, water blue and \
                 surfactant green.",
                planes.join(", ")
            ));
        }
        if let Some(Arrows {
            minimum, within, ..
        }) = &self.arrows
        {
            sentences.push(format!(
                "Arrows: the direction of each site's total director that is at least {minimum} \
                 long{}.",
                bounds_words(within.as_ref())
            ));
        }
        if has_solids {
            let look = if self.solids == Some(0.0) {
                "hidden"
            } else {
                "grey"
            };
            sentences.push(format!(
                "The solids are {look}, and every surface ends at them."
            ));
        }
        sentences.push(match self.cut {
            Cut::None => format!("The box is {shape}."),
            Cut::Half => format!("The box is {shape}, with its nearer half cut away."),
            Cut::Corner => format!("The box is {shape}, with its nearest corner cut away."),
        });
        sentences.join(" ")
    }
}

fn paint(field: Quantity) -> (Colour, &'static str) {
    match field {
        Quantity::Colour | Quantity::Oil => (Colour::OIL, "Red"),
        Quantity::Water => (Colour::WATER, "Blue"),
        Quantity::Surfactant => (Colour::SURFACTANT, "Green"),
    }
}

fn look(spec: &Surface) -> Look {
    let (own, _) = paint(spec.field);
    let (colour, underside) = match (spec.style, spec.field) {
        (Style::Solid, _) => (own, None),
        (Style::Sheet, Quantity::Colour) => (own, Some(Colour::WATER)),
        (Style::Sheet, _) => (own.mix(Colour::WHITE, 0.55), Some(own)),
    };
    Look {
        colour,
        underside,
        opacity: spec.opacity,
    }
}

fn surface_words(spec: &Surface) -> String {
    let ((_, paint), field, level) = (paint(spec.field), spec.field, checked(spec.level));
    let what = match (spec.style, field) {
        (Style::Solid, _) => format!("{paint}: where the {field} per site is at least {level}"),
        (Style::Sheet, Quantity::Colour) => {
            format!("Red toward oil, blue toward water: where the colour per site is {level}")
        }
        (Style::Sheet, _) => format!("{paint}: where the {field} per site is {level}"),
    };
    format!(
        "{what} ({}){}.",
        smoothing_words(spec.smoothing),
        bounds_words(spec.within.as_ref())
    )
}

fn bounds_words(bounds: Option<&Bounds>) -> String {
    let ranges = bounds
        .into_iter()
        .flat_map(|b| [("x", b.x), ("y", b.y), ("z", b.z)]);
    (ranges.filter(|(_, range)| *range != [0.0, 1.0]))
        .map(|(axis, [from, to])| format!(", for {axis} from {from} to {to} of the side"))
        .collect()
}
