//! The distribution of one channel's director, with what the judge needs of it.

use std::f64::consts::{PI, TAU};

use libm::{asin, atan2, erfc, exp, expm1, log, sin, sinh};

use super::sums::Score;
use crate::lattice::{Director, Lattice, Vector};
use crate::model::directors::{most_likely_director, perpendiculars};
use crate::model::weights::{concentration, log_director_integral};
use crate::model::{DirectorSampling, Model};
use crate::validation::oracle::integral;

/// Beyond this κ, a director in single precision no longer resolves its thermal spread.
pub const LARGEST_KAPPA: f64 = 1e8;

/// Below this κ, the wrapped Gaussian is uniform to within 10⁻¹⁰.
const UNIFORM_GAUSSIAN: f64 = 0.02;

/// The turns of the circle that a wrapped Gaussian reaches above that κ.
const TURNS: i32 = 8;

/// No quantity that is linear in a director has a larger fourth moment, over its variance squared.
const KURTOSIS: f64 = 15.0;

#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// Eq. (37).
    Circle,
    /// Its Gaussian limit.
    Gaussian,
    /// Eq. (38).
    Sphere,
}

/// The law of a director that feels some A_i. Its *versine* is `1 − cos θ`.
#[derive(Clone, Copy)]
pub struct DirectorLaw {
    form: Form,
    pub kappa: f64,
    /// The most likely director.
    axis: Vector,
    /// `ln g`, eq. (33) or (35).
    pub log_integral: f64,
    /// The mean and the variance of the versine, by eq. (37) or (38).
    moments: (f64, f64),
}

impl DirectorLaw {
    pub fn new(lattice: Lattice, model: &Model, on_dipole: Vector) -> Self {
        let kappa = concentration(model, on_dipole);
        let form = match (lattice, model.director_sampling) {
            (Lattice::Triangular, DirectorSampling::Exact) => Form::Circle,
            (Lattice::Triangular, DirectorSampling::Gaussian) => Form::Gaussian,
            (Lattice::Pfchc, _) => Form::Sphere,
        };
        Self {
            form,
            kappa,
            axis: most_likely_director(model, on_dipole),
            log_integral: log_director_integral(lattice, kappa),
            moments: match form {
                Form::Sphere => moments_on_sphere(kappa),
                Form::Circle | Form::Gaussian => moments_on_circle(kappa),
            },
        }
    }

    /// The change of `ln g` with a `slope` of `±β A_i`. It is the mean director along the slope.
    pub fn log_integral_slope(&self, slope: Vector) -> f64 {
        (1.0 - self.moments.0) * slope.dot(self.axis)
    }

    /// A director that is said to have been drawn from this law.
    pub fn drawn(&self, director: Director) -> Drawn<'_> {
        let unit = Vector::from(director) / Vector::from(director).norm();
        let chord = unit - self.axis;
        Drawn {
            law: self,
            unit,
            versine: (chord.dot(chord) / 2.0).min(2.0),
        }
    }
}

/// A director with its law.
pub struct Drawn<'a> {
    law: &'a DirectorLaw,
    unit: Vector,
    pub versine: f64,
}

impl Drawn<'_> {
    fn angle(&self) -> f64 {
        2.0 * asin((self.versine / 2.0).sqrt())
    }

    /// The chance of a larger angle from the axis.
    pub fn rank(&self) -> f64 {
        let (kappa, versine, theta) = (self.law.kappa, self.versine, self.angle());
        match self.law.form {
            Form::Sphere if kappa < f64::EPSILON => 1.0 - versine / 2.0,
            Form::Sphere => {
                exp(-kappa * versine) * expm1(-kappa * (2.0 - versine)) / expm1(-2.0 * kappa)
            }
            Form::Circle => {
                let beyond = |from: f64| on_circle(kappa, from.min(reach(kappa)), |_| 1.0);
                beyond(theta) / beyond(0.0)
            }
            Form::Gaussian if kappa < UNIFORM_GAUSSIAN => 1.0 - theta / PI,
            Form::Gaussian => {
                let beyond = |from: f64| erfc(from * (kappa / 2.0).sqrt());
                let turns = (0..TURNS).map(|turn| TAU * f64::from(turn));
                turns
                    .map(|start| beyond(start + theta) - beyond(start + TAU - theta))
                    .sum()
            }
        }
    }

    /// Its azimuth round the axis, as a share of a turn. In 2D there are only two sides, each of
    /// which is spread over half a turn by the uniform number `spread`.
    pub fn azimuth(&self, spread: f64) -> f64 {
        if self.law.form != Form::Sphere {
            let is_left = self.law.axis.cross(self.unit).0[2] > 0.0;
            return (f64::from(is_left) + spread) / 2.0;
        }
        let (first, second) = perpendiculars(self.law.axis);
        atan2(self.unit.dot(second), self.unit.dot(first)) / TAU + 0.5
    }

    /// The logarithm of its density, over that of a uniform director.
    pub fn log_density(&self) -> f64 {
        let (kappa, theta) = (self.law.kappa, self.angle());
        match self.law.form {
            Form::Circle | Form::Sphere => (kappa - self.law.log_integral) - kappa * self.versine,
            Form::Gaussian if kappa < UNIFORM_GAUSSIAN => 0.0,
            Form::Gaussian => {
                let images = (-TURNS..=TURNS).map(|turn| theta + TAU * f64::from(turn));
                let sum: f64 = images
                    .map(|image| exp(kappa * (theta * theta - image * image) / 2.0))
                    .sum();
                log(sum * (TAU * kappa).sqrt()) - kappa * theta * theta / 2.0
            }
        }
    }

    /// The score of a key that gives `±β A_i` this slope: the director along it, less its mean.
    pub fn score(&self, slope: Vector) -> Score {
        let DirectorLaw {
            form, kappa, axis, ..
        } = *self.law;
        let (mean, variance) = match form {
            Form::Gaussian => (-expm1(-0.5 / kappa), expm1(-1.0 / kappa).powi(2) / 2.0),
            Form::Circle | Form::Sphere => self.law.moments,
        };
        let along = slope.dot(axis);
        let across = slope - along * axis;
        let sideways = if form == Form::Sphere { 2.0 } else { 1.0 };
        let sine_squared = 2.0 * mean - mean * mean - variance;
        let variance = along * along * variance + across.dot(across) * sine_squared / sideways;
        Score {
            expected: along * (1.0 - mean),
            sum: along * (mean - self.versine) + across.dot(self.unit),
            variance,
            fourth_moments: KURTOSIS * variance * variance,
        }
    }
}

/// The mean and the variance of the versine by eq. (38), from Langevin's function.
fn moments_on_sphere(kappa: f64) -> (f64, f64) {
    if kappa < 1e-2 {
        let square = kappa * kappa;
        return (
            1.0 - kappa * (1.0 / 3.0 - square / 45.0),
            1.0 / 3.0 - square / 15.0,
        );
    }
    (
        1.0 / kappa - 2.0 / expm1(2.0 * kappa),
        kappa.powi(-2) - sinh(kappa).powi(-2),
    )
}

/// The same by eq. (37).
fn moments_on_circle(kappa: f64) -> (f64, f64) {
    let [total, first, second] =
        [0, 1, 2].map(|n| on_circle(kappa, 0.0, |versine| versine.powi(n)));
    (first / total, second / total - (first / total).powi(2))
}

/// The angle beyond which the density of eq. (37) is below e⁻⁴⁰ of its peak.
fn reach(kappa: f64) -> f64 {
    2.0 * asin((20.0 / kappa).min(1.0).sqrt())
}

/// The integral of a function of the versine, with the weight of eq. (37), from an angle outward.
fn on_circle(kappa: f64, from: f64, function: impl Fn(f64) -> f64) -> f64 {
    integral(from, reach(kappa), 8, |theta| {
        let versine = 2.0 * sin(theta / 2.0).powi(2);
        function(versine) * exp(-kappa * versine)
    })
}
