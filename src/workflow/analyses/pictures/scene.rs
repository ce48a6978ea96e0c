//! From a picture's keys and a snapshot to the scene that is drawn.

use super::keys::{Arrows, Bounds, Cut, PictureKeys, Plane, SurfaceKeys, SurfaceStyle};
use crate::analysis::{Quantity, Reduction};
use crate::error::Result;
use crate::lattice::{Shape, Species, Vector};
use crate::render::{
    Arrow, Colour, Cuboid, Cutaway, Look, Minerals, Scene, Slice, SolidShape, Surface, View,
};

/// Amber, which stands out against all three species.
const ARROW_COLOUR: Colour = Colour([245, 166, 35]);

impl PictureKeys {
    pub fn view(&self) -> View {
        View {
            azimuth: self.azimuth,
            elevation: self.elevation,
        }
    }

    /// The scene of a box of this shape, from its `fields`.
    pub fn scene(&self, of: Shape, fields: &Reduction) -> Result<Scene> {
        let (shape, media) = (fields.shape, fields.media.as_ref());
        let walls = media.map(|media| SolidShape::new(&media.map(|own| own.is_solid().into())));
        let surface = |spec: &SurfaceKeys| {
            let field = fields.smoothed(spec.field, spec.smoothing)?;
            let part = self.part(shape, spec.within.as_ref());
            let level = spec.threshold().least_inside();
            Ok(Surface::new(field, level, part, look(spec)).ending_at(walls.clone()))
        };
        let slice = |plane: &Plane| {
            let (axis, at) = (
                plane.axis as usize,
                self.coordinate(plane, of) / fields.factor,
            );
            Slice::new(shape, axis, at.min(shape.size()[axis] - 1))
        };
        let mut planes: Vec<Slice> = self.planes.iter().map(slice).collect();
        for species in Species::ALL.into_iter().filter(|_| !self.planes.is_empty()) {
            let field = fields.smoothed(species.into(), 0.0)?;
            planes
                .iter_mut()
                .for_each(|plane| plane.fill(species, &field));
        }
        let mut surfaces: Vec<_> = self.surfaces.iter().map(surface).collect::<Result<_>>()?;
        let minerals = media.and_then(Minerals::of);
        if let Some(media) = media {
            (planes.iter_mut()).for_each(|plane| plane.add_solids(media, minerals.as_ref()));
        }
        surfaces.extend(walls.and_then(|walls| self.solids(walls, minerals, shape)));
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
    fn solids(
        &self,
        walls: SolidShape,
        minerals: Option<Minerals>,
        shape: Shape,
    ) -> Option<Surface> {
        let look = Look {
            colour: Colour::SOLID.mix(Colour::WHITE, 0.35),
            underside: None,
            opacity: self.solids.unwrap_or(1.0),
        };
        (look.opacity > 0.0).then(|| walls.surface(self.part(shape, None), look, minerals))
    }

    fn arrows(&self, spec: &Arrows, fields: &Reduction) -> Result<Vec<Arrow>> {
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
    pub fn coordinate(&self, plane: &Plane, shape: Shape) -> usize {
        let axis = plane.axis as usize;
        let far = if self.view().direction().0[axis] < 0.0 {
            shape.size()[axis] - 1
        } else {
            0
        };
        plane.at.unwrap_or(far)
    }

    /// What the cut-away leaves of `bounds`.
    fn part(&self, shape: Shape, bounds: Option<&Bounds>) -> Cutaway {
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
        Cutaway {
            within: cuboid(bounds.map_or([[0.0, 1.0]; 3], |bounds| [bounds.x, bounds.y, bounds.z])),
            without: (self.cut != Cut::None).then(|| cuboid(removed)),
        }
    }
}

/// A field's colour, and its name.
pub fn paint(field: Quantity) -> (Colour, &'static str) {
    match field {
        Quantity::Colour | Quantity::Oil => (Colour::OIL, "Red"),
        Quantity::Water => (Colour::WATER, "Blue"),
        Quantity::Surfactant => (Colour::SURFACTANT, "Green"),
    }
}

fn look(spec: &SurfaceKeys) -> Look {
    let (own, _) = paint(spec.field);
    let (colour, underside) = match (spec.style, spec.field) {
        (SurfaceStyle::Solid, _) => (own, None),
        (SurfaceStyle::Sheet, Quantity::Colour) => (own, Some(Colour::WATER)),
        (SurfaceStyle::Sheet, _) => (own.mix(Colour::WHITE, 0.55), Some(own)),
    };
    Look {
        colour,
        underside,
        opacity: spec.opacity,
    }
}
