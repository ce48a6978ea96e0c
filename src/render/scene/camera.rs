//! A perspective view of the box, with z upward.

use super::geometry::{Cuboid, Ray, unit};
use crate::lattice::Vector;

/// The eye's distance from the centre, in diagonals of the box: a mild perspective.
const DISTANCE: f64 = 2.6;
/// The blank border, as a share of the picture's longer side.
const BORDER: f64 = 0.035;

/// The direction from which the box is seen, in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    /// The angle about z, from x toward y.
    pub azimuth: f64,
    /// The angle above the xy plane.
    pub elevation: f64,
}

impl View {
    /// The unit vector from the box toward the eye.
    pub fn direction(&self) -> Vector {
        let (sin_azimuth, cos_azimuth) = libm::sincos(self.azimuth.to_radians());
        let (sin, cos) = libm::sincos(self.elevation.to_radians());
        Vector::new(cos * cos_azimuth, cos * sin_azimuth, sin)
    }
}

pub struct Camera {
    pub eye: Vector,
    pub right: Vector,
    pub up: Vector,
    pub back: Vector,
    /// The picture's width and height in pixels.
    pub size: [usize; 2],
    /// The length in the scene that one pixel covers at the box's centre.
    pub pixel: f64,
    focal_length: f64,
    /// The pixel that the line of sight passes through.
    principal_point: [f64; 2],
}

impl Camera {
    /// The camera whose picture just holds `cuboid`, with `pixels` along its longer side.
    pub fn framing(cuboid: &Cuboid, view: View, pixels: usize) -> Self {
        let distance = DISTANCE * (cuboid.high - cuboid.low).norm();
        let back = view.direction();
        let right = View {
            azimuth: view.azimuth + 90.0,
            elevation: 0.0,
        }
        .direction();
        let mut camera = Self {
            eye: 0.5 * (cuboid.low + cuboid.high) + distance * back,
            right,
            up: back.cross(right),
            back,
            size: [0; 2],
            pixel: 0.0,
            focal_length: 1.0,
            principal_point: [0.0; 2],
        };
        let [low, high] = camera.bounds((0..8).map(|number| cuboid.corner(number)));
        let extent = [high[0] - low[0], high[1] - low[1]];
        let border = BORDER * pixels as f64;
        let scale = (pixels as f64 - 2.0 * border) / extent[0].max(extent[1]);
        camera.focal_length = scale;
        camera.pixel = distance / scale;
        camera.principal_point = low.map(|low| border - low * scale);
        camera.size = extent.map(|extent| (extent * scale + 2.0 * border).round() as usize);
        camera
    }

    /// The ray through a position in the picture, in pixels from its top left.
    pub fn ray(&self, [x, y]: [f64; 2]) -> Ray {
        let [x, y] = [x - self.principal_point[0], self.principal_point[1] - y];
        let direction = unit(x * self.right + y * self.up - self.focal_length * self.back);
        Ray {
            origin: self.eye,
            direction,
        }
    }

    /// The position of a point in the picture.
    pub fn project(&self, point: Vector) -> [f64; 2] {
        let offset = point - self.eye;
        let scale = -self.focal_length / offset.dot(self.back);
        [
            self.principal_point[0] + scale * offset.dot(self.right),
            self.principal_point[1] - scale * offset.dot(self.up),
        ]
    }

    /// The top left and the bottom right of the points' positions in the picture.
    pub fn bounds(&self, points: impl Iterator<Item = Vector>) -> [[f64; 2]; 2] {
        points.map(|point| self.project(point)).fold(
            [[f64::MAX; 2], [f64::MIN; 2]],
            |[low, high], [x, y]| {
                [
                    [low[0].min(x), low[1].min(y)],
                    [high[0].max(x), high[1].max(y)],
                ]
            },
        )
    }
}
