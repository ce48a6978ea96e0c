//! The colour of a lit point: a key light from the upper left, the sky, a highlight and fog.

use super::camera::Camera;
use super::geometry::{Cuboid, Ray, unit};
use super::occlusion::Occlusion;
use crate::lattice::Vector;
use crate::render::Colour;

/// The share of the background that is mixed in at the box's farthest corner.
const FOG: f64 = 0.25;

/// Red, green and blue, in proportion to the light's power.
pub type Radiance = Vector;

pub const BACKGROUND: Radiance = Vector([1.0; 3]);

/// Where a ray meets something.
#[derive(Clone, Copy)]
pub struct Hit {
    pub t: f64,
    /// The unit normal on the side of the eye.
    pub normal: Vector,
    pub colour: Colour,
    pub finish: Finish,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Finish {
    Glossy,
    /// For cut faces and slice planes, whose colours should read as they are.
    Matt,
    /// Not lit at all.
    Flat,
}

pub struct Lighting {
    key: Vector,
    fill: Vector,
    occlusion: Occlusion,
    /// The distances from the eye between which the fog thickens.
    depths: [f64; 2],
}

impl Lighting {
    pub fn new(camera: &Camera, cuboid: &Cuboid, occlusion: Occlusion) -> Self {
        let from = |right: f64, up: f64, back: f64| {
            unit(right * camera.right + up * camera.up + back * camera.back)
        };
        let distances = || (0..8).map(|corner| (cuboid.corner(corner) - camera.eye).norm());
        let depths = [
            distances().fold(f64::MAX, f64::min),
            distances().fold(0.0, f64::max),
        ];
        Self {
            key: from(-0.45, 0.65, 0.6),
            fill: from(0.8, -0.1, 0.55),
            occlusion,
            depths,
        }
    }

    pub fn shade(&self, ray: &Ray, hit: &Hit) -> Radiance {
        let paint = Vector(
            hit.colour
                .0
                .map(|channel| (f64::from(channel) / 255.0).powi(2)),
        );
        let facing = |light: Vector| hit.normal.dot(light).max(0.0);
        let open = self.occlusion.openness(ray.at(hit.t), hit.normal);
        let lit = match hit.finish {
            Finish::Flat => paint,
            Finish::Matt => (0.5 + 0.5 * open) * (0.62 + 0.52 * facing(self.key)) * paint,
            Finish::Glossy => {
                let diffuse = 0.26 + 0.84 * facing(self.key) + 0.26 * facing(self.fill);
                let mirrored = facing(unit(self.key - ray.direction));
                let highlight = 0.16 * mirrored.powi(48) + 0.025 * mirrored.powi(8);
                (0.1 + 0.9 * open * open) * (diffuse * paint + highlight * BACKGROUND)
            }
        };
        // Fog is lit by the sky too, so the depth of a pore stays dark and does not turn grey.
        let depth = (hit.t - self.depths[0]) / (self.depths[1] - self.depths[0]);
        let fog = FOG * (depth.clamp(0.0, 1.0) * open).powi(3);
        (1.0 - fog) * lit + fog * BACKGROUND
    }
}

/// The pixel for a radiance, with a gamma of 2.
pub fn exposed(radiance: Radiance) -> Colour {
    Colour(radiance.0.map(|power| (255.0 * power.sqrt() + 0.5) as u8))
}
