//! The thin things of a scene: director arrows and the edges of the box.

use super::camera::Camera;
use super::geometry::{Cone, Cuboid, Ray};
use super::light::{Finish, Hit};
use crate::lattice::Vector;
use crate::render::Colour;

/// The side in pixels of the tiles that list the cones which may show in them.
const TILE: usize = 8;

/// An arrow centred on a point.
#[derive(Clone, Copy, Debug)]
pub struct Arrow {
    pub centre: Vector,
    /// From the tail to the tip.
    pub span: Vector,
    pub colour: Colour,
}

impl Arrow {
    fn cones(&self) -> [Cone; 2] {
        let length = self.span.norm();
        let [tail, neck, tip] = [-0.5, 0.08, 0.5].map(|along| self.centre + along * self.span);
        [
            Cone {
                ends: [tail, neck],
                radii: [0.055 * length; 2],
            },
            Cone {
                ends: [neck, tip],
                radii: [0.15 * length, 0.0],
            },
        ]
    }
}

pub struct Rods {
    cones: Vec<(Cone, Colour, Finish)>,
    tiles: Vec<Vec<u32>>,
    columns: usize,
}

impl Rods {
    pub fn new(camera: &Camera, cuboid: &Cuboid, arrows: &[Arrow]) -> Self {
        let radius = camera.pixel * (camera.size[0].max(camera.size[1]) as f64 / 1100.0).max(0.7);
        let mut cones = Vec::new();
        for (corner, bit) in (0..8).flat_map(|corner| [1, 2, 4].map(|bit| (corner, bit))) {
            if corner & bit == 0 {
                // Short pieces keep a slanting edge out of the tiles that it does not cross.
                let (from, to) = (cuboid.corner(corner), cuboid.corner(corner | bit));
                let point = |piece: i32| from + f64::from(piece) / 32.0 * (to - from);
                let piece = |n| Cone {
                    ends: [point(n), point(n + 1)],
                    radii: [radius; 2],
                };
                cones.extend((0..32).map(|n| (piece(n), Colour::INK, Finish::Flat)));
            }
        }
        for arrow in arrows {
            cones.extend(
                arrow
                    .cones()
                    .map(|cone| (cone, arrow.colour, Finish::Glossy)),
            );
        }

        let [columns, rows] = camera.size.map(|pixels| pixels.div_ceil(TILE));
        let mut tiles = vec![Vec::new(); columns * rows];
        for (number, (cone, ..)) in cones.iter().enumerate() {
            let [low, high] = camera.bounds(cone.ends.into_iter());
            // What is near the eye looks up to a third larger than it would at the centre.
            let margin = 1.4 * cone.radii[0] / camera.pixel + 1.0;
            let span = |axis: usize, tiles: usize| {
                let tile = |pixel: f64| (pixel as usize / TILE).min(tiles - 1);
                tile(low[axis] - margin)..=tile(high[axis] + margin)
            };
            for row in span(1, rows) {
                span(0, columns)
                    .for_each(|column| tiles[row * columns + column].push(number as u32));
            }
        }
        Self {
            cones,
            tiles,
            columns,
        }
    }

    /// The nearest rod on a ray through the pixel (x, y).
    pub fn hit(&self, ray: &Ray, [x, y]: [usize; 2]) -> Option<Hit> {
        let hit = |&number: &u32| {
            let (cone, colour, finish) = self.cones[number as usize];
            cone.hit(ray).map(|(t, normal)| Hit {
                t,
                normal,
                colour,
                finish,
            })
        };
        let tile = &self.tiles[y / TILE * self.columns + x / TILE];
        tile.iter()
            .filter_map(hit)
            .min_by(|a, b| a.t.total_cmp(&b.t))
    }
}
