//! The level surfaces of a scene, and the walls at which they end.

use std::sync::Arc;

use super::geometry::{Crossing, Cutaway, Ray, axis_vector};
use super::light::{Finish, Hit};
use super::volume::{Beyond, Volume};
use crate::analysis::Field;
use crate::lattice::{Shape, Vector};
use crate::render::{Colour, Minerals};

/// The hops from a fluid site to the farthest solid one that interpolation gives much weight.
const CONTINUED_DEPTH: usize = 3;
/// The sites by which the solids are continued beyond each face while they are smoothed.
const MARGIN: usize = 2;
/// A step along a ray, in lattice spacings, that passes the error in the place of a wall.
const PAST_WALL: f64 = 0.02;

/// The surface on which a field equals a level.
pub struct Surface {
    volume: Arc<Volume>,
    part: Cutaway,
    pub(super) look: Look,
    walls: Option<SolidShape>,
    /// If these are the walls themselves, the paints that take the place of the look's.
    minerals: Option<Minerals>,
}

/// How a surface is painted.
#[derive(Clone, Copy, Debug)]
pub struct Look {
    pub colour: Colour,
    /// `None` fills the region above the level, and caps it where it is cut. A colour leaves the
    /// surface an open sheet, with that colour on the side of the lower values.
    pub underside: Option<Colour>,
    /// Below 1, what lies behind shows through the nearest layer of the surface.
    pub opacity: f64,
}

/// The boundary of a box's solids.
#[derive(Clone)]
pub struct SolidShape(Arc<Volume>);

impl SolidShape {
    /// The walls around the sites at which `solid` is 1. Smoothing rounds their steps off, but
    /// leaves every site on its own side, so that no grain or pore is lost.
    ///
    /// They run straight out through the faces of the box. Were they periodic, a solid that touches
    /// one face would have its wall exactly in the opposite one.
    pub fn new(solid: &Field) -> Self {
        let size = solid.shape().size();
        let wider = Shape::new(&size.map(|side| side + 2 * MARGIN));
        let (wider, margin) = wider.map_or((solid.shape(), 0), |wider| (wider, MARGIN));
        let nearest =
            |site: [usize; 3]| [0, 1, 2].map(|d| site[d].saturating_sub(margin).min(size[d] - 1));
        let smooth = Field::from_fn(wider, |site| solid.at(nearest(site))).smoothed(0.6);
        let field = Field::from_fn(solid.shape(), |site| {
            let smooth = smooth.at(site.map(|at| at + margin));
            match solid.at(site) {
                0 => smooth.min(0.4),
                _ => smooth.max(0.6),
            }
        });
        drop(smooth);
        Self(Arc::new(Volume::new(&field, 0.5, Beyond::Constant)))
    }

    /// The walls themselves, to be drawn.
    pub fn surface(self, part: Cutaway, look: Look, minerals: Option<Minerals>) -> Surface {
        Surface {
            minerals,
            volume: self.0,
            part,
            look,
            walls: None,
        }
    }
}

impl Surface {
    pub fn new(field: Field<f32>, level: f64, part: Cutaway, look: Look) -> Self {
        let field = field.continued_into_solids(CONTINUED_DEPTH);
        Self {
            volume: Arc::new(Volume::new(&field, level as f32, Beyond::Periodic)),
            minerals: None,
            part,
            look,
            walls: None,
        }
    }

    /// The same surface, less what lies behind these walls.
    pub fn ending_at(self, walls: Option<SolidShape>) -> Self {
        Self { walls, ..self }
    }

    fn colour_at(&self, point: Vector) -> Colour {
        let mineral = self.minerals.as_ref().and_then(|own| own.near(point));
        mineral.map_or(self.look.colour, |paint| paint.mix(Colour::WHITE, 0.1))
    }

    fn is_in_solid(&self, point: Vector) -> bool {
        self.walls
            .as_ref()
            .is_some_and(|walls| walls.0.contains(point))
    }

    /// The first point of the surface on a ray, if it is nearer than `limit`.
    pub(super) fn hit(&self, ray: &Ray, limit: f64) -> Option<Hit> {
        self.part
            .spans(ray)
            .filter(|[entry, _]| entry.t < limit)
            .find_map(|[entry, exit]| self.hit_in_span(ray, entry, exit.t.min(limit)))
    }

    /// Follows a ray from wall to wall, from where it enters the part as far as `end`.
    fn hit_in_span(&self, ray: &Ray, entry: Crossing, end: f64) -> Option<Hit> {
        let underside = self.look.underside;
        let mut start = entry.t;
        loop {
            let wall = (self.walls.as_ref()).and_then(|walls| walls.0.crossing(ray, start, end));
            let point = ray.at(start);
            if !self.is_in_solid(point) {
                let inside = self.volume.contains(point);
                if inside && underside.is_none() {
                    let cap = flat_hit(
                        ray,
                        start,
                        entry.axis,
                        self.colour_at(point).mix(Colour::WHITE, 0.3),
                    );
                    return Some(match &self.walls {
                        Some(walls) if start > entry.t => Hit {
                            normal: -walls.0.normal(point),
                            ..cap
                        },
                        _ => cap,
                    });
                }
                if let Some(t) = self.volume.crossing(ray, start, wall.unwrap_or(end)) {
                    let downhill = self.volume.normal(ray.at(t));
                    let colour = self.colour_at(ray.at(t));
                    let (normal, colour) = if inside {
                        (-downhill, colour)
                    } else {
                        (downhill, underside.unwrap_or(colour))
                    };
                    return Some(Hit {
                        t,
                        normal,
                        colour,
                        finish: Finish::Glossy,
                    });
                }
            }
            start = Some(wall? + PAST_WALL).filter(|&next| next < end)?;
        }
    }

    /// How much light the surface stops around a point. A sheet stops it where it passes within
    /// `reach` of the point.
    pub(super) fn shadow(&self, point: Vector, reach: f64) -> f32 {
        let inside = |point| self.volume.contains(point);
        let blocks = self.part.contains(point)
            && !self.is_in_solid(point)
            && match self.look.underside {
                None => inside(point),
                Some(_) => {
                    let step = reach * self.volume.normal(point);
                    inside(point - step) != inside(point + step)
                }
            };
        if blocks {
            // A sheet stands for something thin, so it casts only half a shadow.
            let density = if self.look.underside.is_some() {
                0.5
            } else {
                1.0
            };
            (density * self.look.opacity.powi(2)) as f32
        } else {
            0.0
        }
    }
}

/// A hit on a plane that is normal to `axis`.
pub(super) fn flat_hit(ray: &Ray, t: f64, axis: usize, colour: Colour) -> Hit {
    let normal = -ray.direction.0[axis].signum() * axis_vector(axis);
    Hit {
        t,
        normal,
        colour,
        finish: Finish::Matt,
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::super::Cuboid;
    use super::*;

    const PART: Cutaway = Cutaway {
        within: Cuboid {
            low: Vector::ZERO,
            high: Vector([12.0; 3]),
        },
        without: None,
    };

    fn look(underside: Option<Colour>) -> Look {
        Look {
            colour: Colour::OIL,
            underside,
            opacity: 1.0,
        }
    }

    fn walls(is_solid: impl Fn([usize; 3]) -> bool + Sync) -> SolidShape {
        SolidShape::new(&Field::among_solids(&[12; 3], |site| {
            Some(is_solid(site).into())
        }))
    }

    /// The x at which a ray through the sites (x, 5, 5) meets a surface.
    fn depth(surface: &Surface) -> Option<f64> {
        let ray = Ray {
            origin: Vector::new(0.0, 5.5, 5.5),
            direction: axis_vector(0),
        };
        surface.hit(&ray, f64::MAX).map(|hit| hit.t)
    }

    #[test]
    fn a_liquid_ends_at_a_wall_and_has_no_interface_there() {
        let slit = |colour: fn(usize) -> i8, underside| {
            let field = Field::among_solids(&[12; 3], |[x, _, _]| (x >= 4).then(|| colour(x)));
            let surface = Surface::new(field.smoothed(0.8), 0.0, PART, look(underside));
            depth(&surface.ending_at(Some(walls(|[x, _, _]| x < 4))))
        };
        let sheet = Some(Colour::WATER);
        assert_eq!(slit(|_| -13, None), None);
        assert_eq!(slit(|_| 13, sheet), None);
        assert_abs_diff_eq!(slit(|_| 13, None).unwrap(), 4.0, epsilon = 0.05);
        let layers = |x| if x < 8 { 13 } else { -13 };
        assert_abs_diff_eq!(slit(layers, sheet).unwrap(), 8.0, epsilon = 0.05);
    }

    #[test]
    fn a_solid_that_touches_one_face_leaves_the_opposite_one_open() {
        let is_solid = |[x, y, z]: [usize; 3]| x >= 9 && (3..9).contains(&y) && (3..9).contains(&z);
        let (walls, across) = (walls(is_solid), || (0..48).map(|n| f64::from(n) / 4.0));
        for (y, z) in across().flat_map(|y| across().map(move |z| (y, z))) {
            assert!(!walls.0.contains(Vector::new(0.0, y, z)));
        }
        assert!(walls.0.contains(Vector::new(12.0, 4.0, 4.0)));
        let first = depth(&walls.surface(PART, look(None), None));
        assert_abs_diff_eq!(first.unwrap(), 9.0, epsilon = 0.05);
    }

    #[test]
    fn a_single_solid_site_is_drawn() {
        let grain = walls(|site| site == [7, 5, 5]).surface(PART, look(None), None);
        assert!(depth(&grain).is_some_and(|x| (7.0..7.5).contains(&x)));
    }
}
