//! The fields of eqs. (23)–(26), and the three combinations of them that a collision feels.

#![expect(
    clippy::needless_range_loop,
    reason = "the index also reads the windows"
)]

use super::isa::Isa;
use super::stencil::{Span, Window, embed, project};
use super::transport::Sources;
use super::{BATCH, Lanes};
use crate::kernel::line::Line;
use crate::kernel::surrounded::{Around, Cargo, Face};
use crate::lattice::Lattice;
use crate::model::hamiltonian::{field_on_colour, field_on_dipoles, gradient_on_dipoles};
use crate::model::{DipoleSource, Fields, Model};

/// The first differences along one row. They are blank unless an amphiphile is within one row.
#[derive(Debug, Default)]
pub struct Primary {
    /// S, with its scales.
    scalar_director: Line<f64>,
    /// E, on the lattice's axes.
    colour_field: [Line<i16>; 3],
}

impl Cargo for Primary {
    fn pack(&self, face: &Face, message: &mut Vec<u8>) {
        self.scalar_director.pack(face, message);
        self.colour_field.pack(face, message);
    }

    fn unpack(face: &Face, message: &mut &[u8]) -> Self {
        Self {
            scalar_director: Cargo::unpack(face, message),
            colour_field: Cargo::unpack(face, message),
        }
    }
}

/// A line's padded values, with zeros for a blank one.
#[inline(always)]
fn or_zeros<'a>(line: &'a Line<f64>, zeros: &'a [f64]) -> &'a [f64] {
    if line.is_blank() {
        zeros
    } else {
        line.padded()
    }
}

impl Primary {
    /// Computes S and E from the sources around the row. `zeros` is as long as a padded line.
    pub fn update<const D: usize>(
        &mut self,
        isa: Isa,
        model: &Model,
        sources: &Around<&Sources>,
        zeros: &[f64],
    ) {
        if !sources.any(|row| !row.dipole[0].is_blank()) {
            *self = Self::default();
            return;
        }
        let width = zeros.len() - 2;
        let charges = sources.map(|row| row.charge.padded());
        let [ex, ey, ez] = self.colour_field.each_mut().map(|line| line.open(width));
        isa.run(
            #[inline(always)]
            || {
                colour_field::<D>(
                    &charges,
                    Span {
                        start: 0,
                        count: width,
                    },
                    ex,
                    ey,
                    ez,
                )
            },
        );
        self.colour_field.iter_mut().for_each(Line::close);

        let scale = model.sigma * model.dipole_scale;
        let dipoles = [0, 1, 2].map(|axis| sources.map(|row| or_zeros(&row.dipole[axis], zeros)));
        let s = self.scalar_director.open(width);
        match model.dipole_source {
            DipoleSource::Site => {
                let own = &dipoles[0].at(0, 0)[1..];
                s.iter_mut().zip(own).for_each(|(s, own)| *s = scale * own);
            }
            DipoleSource::Neighbours => isa.run(
                #[inline(always)]
                || divergence::<D>(&dipoles, scale, s),
            ),
        }
        self.scalar_director.close();
    }
}

/// E on the lattice's axes, eq. (23). It is at most 12 × 2 × 26 in size.
#[inline(always)]
fn colour_field<const D: usize>(
    charges: &Around<&[i8]>,
    span: Span,
    ex: &mut [i16],
    ey: &mut [i16],
    ez: &mut [i16],
) {
    let (q, count) = (Window::new(charges, span), span.count);
    let (ex, ey, ez) = (&mut ex[..count], &mut ey[..count], &mut ez[..count]);
    for x in 0..count {
        ex[x] = q.first_moment::<D, i16>(x, 0);
        ey[x] = q.first_moment::<D, i16>(x, 1);
        ez[x] = q.first_moment::<D, i16>(x, 2);
    }
}

/// `scale × Σ_i c_i · σ(x + c_i)`.
#[inline(always)]
fn divergence<const D: usize>(dipoles: &[Around<&[f64]>; 3], scale: f64, s: &mut [f64]) {
    let span = Span {
        start: 0,
        count: s.len(),
    };
    let (a, b, c) = (
        Window::new(&dipoles[0], span),
        Window::new(&dipoles[1], span),
        Window::new(&dipoles[2], span),
    );
    for x in 0..span.count {
        s[x] = scale
            * (a.first_moment::<D, f64>(x, 0)
                + b.first_moment::<D, f64>(x, 1)
                + c.first_moment::<D, f64>(x, 2));
    }
}

/// All that eqs. (29) and (30) need of the fields, for a batch of sites, times the ±β of eq. (15).
#[derive(Clone)]
#[repr(align(64))]
pub struct Pulls {
    /// `±β (αE + μP)`, by its scalar product with each of the lattice's axes.
    pub on_colour: [Lanes<f64>; 3],
    /// `±β A_i` of a particle at rest, and what a step along each of the lattice's axes adds to
    /// it, in Cartesian components.
    pub on_dipoles: [[Lanes<f64>; 3]; 4],
}

impl Default for Pulls {
    fn default() -> Self {
        let zeros = [[0.0; BATCH]; 3];
        Self {
            on_colour: zeros,
            on_dipoles: [zeros; 4],
        }
    }
}

impl Pulls {
    /// Sets one site's pulls from given fields.
    pub fn set(&mut self, x: usize, lattice: Lattice, model: &Model, fields: &Fields) {
        let (beta, dipole_factor) = (
            model.exponent_factor(),
            model.exponent_factor() * model.sigma,
        );
        for axis in 0..3 {
            let step = lattice.embed(std::array::from_fn(|a| f64::from(a == axis)));
            self.on_colour[axis][x] = beta * field_on_colour(model, fields).dot(step);
            self.on_dipoles[0][axis][x] = dipole_factor * field_on_dipoles(model, fields).0[axis];
            let change = dipole_factor * gradient_on_dipoles(model, fields).dot(step);
            (0..3).for_each(|component| {
                self.on_dipoles[1 + axis][component][x] = change.0[component]
            });
        }
    }
}

/// The padded lines from which one row's fields follow.
pub struct Neighbourhood<'a, const D: usize> {
    charges: Around<&'a [i8]>,
    /// S, unless it is zero throughout.
    scalar_directors: Option<Around<&'a [f64]>>,
    primary: Around<&'a Primary>,
}

impl<'a, const D: usize> Neighbourhood<'a, D> {
    pub fn new(
        sources: &Around<&'a Sources>,
        primary: &Around<&'a Primary>,
        zeros: &'a [f64],
    ) -> Self {
        let has_dipoles = primary.any(|row| !row.scalar_director.is_blank());
        Self {
            charges: sources.map(|row| row.charge.padded()),
            scalar_directors: has_dipoles
                .then(|| primary.map(|row| or_zeros(&row.scalar_director, zeros))),
            primary: *primary,
        }
    }

    /// Computes the pulls on the sites `span`: on their dipoles only if they have any.
    pub fn pulls(&self, isa: Isa, model: &Model, span: Span, dipoles: bool, pulls: &mut Pulls) {
        let mut e = [[0; BATCH]; 3];
        let known = &self.primary.at(0, 0).colour_field;
        if known[0].is_blank() {
            let [ex, ey, ez] = &mut e;
            isa.run(
                #[inline(always)]
                || colour_field::<D>(&self.charges, span, ex, ey, ez),
            );
        } else {
            for (e, line) in e.iter_mut().zip(known) {
                e[..span.count].copy_from_slice(&line.padded()[span.start + 1..][..span.count]);
            }
        }
        let Some(s) = &self.scalar_directors else {
            return isa.run(
                #[inline(always)]
                || colour_pulls::<D>(model, &e, pulls),
            );
        };
        isa.run(
            #[inline(always)]
            || vector_pulls::<D>(model, &e, s, span, pulls),
        );
        if dipoles {
            let e = [0, 1, 2].map(|axis| self.primary.map(|row| row.colour_field[axis].padded()));
            let mut gradient = [[0; BATCH]; 6];
            isa.run(
                #[inline(always)]
                || colour_gradient::<D>(&e, span, &mut gradient),
            );
            isa.run(
                #[inline(always)]
                || tensor_pulls::<D>(model, &gradient, s, span, pulls),
            );
        }
    }
}

/// A value for each of the three axes, with the axis known at compile time.
#[inline(always)]
fn each_axis<T>(value: impl Fn(usize) -> T) -> [T; 3] {
    [value(0), value(1), value(2)]
}

/// Stores a vector as one site's lane of three arrays.
#[inline(always)]
fn store(arrays: &mut [Lanes<f64>; 3], x: usize, vector: [f64; 3]) {
    [arrays[0][x], arrays[1][x], arrays[2][x]] = vector;
}

/// `on_colour` where P is zero.
#[inline(always)]
fn colour_pulls<const D: usize>(model: &Model, e: &[Lanes<i16>; 3], pulls: &mut Pulls) {
    let (beta, alpha) = (model.exponent_factor(), model.alpha);
    for x in 0..BATCH {
        let e = each_axis(
            #[inline(always)]
            |a| f64::from(e[a][x]),
        );
        let e = project_axial::<D>(e);
        store(
            &mut pulls.on_colour,
            x,
            each_axis(
                #[inline(always)]
                |a| beta * (alpha * e[a]),
            ),
        );
    }
}

/// [`project`] of [`embed`], free of the rounding of √3: the axes' scalar products are 1 and ½.
#[inline(always)]
fn project_axial<const D: usize>([u, v, w]: [f64; 3]) -> [f64; 3] {
    if D == 2 {
        [u + 0.5 * v, v + 0.5 * u, w]
    } else {
        project::<D>([u, v, w])
    }
}

/// `on_colour`, and `on_dipoles` at rest, from E and from P of eq. (24).
#[inline(always)]
fn vector_pulls<const D: usize>(
    model: &Model,
    e: &[Lanes<i16>; 3],
    s: &Around<&[f64]>,
    span: Span,
    pulls: &mut Pulls,
) {
    let &Model {
        alpha,
        mu,
        epsilon,
        zeta,
        sigma,
        ..
    } = model;
    let span = within_batch(span);
    let (beta, s) = (model.exponent_factor(), Window::new(s, span));
    for x in 0..span.count {
        let e = each_axis(
            #[inline(always)]
            |a| f64::from(e[a][x]),
        );
        let minus_p = each_axis(
            #[inline(always)]
            |a| s.first_moment::<D, f64>(x, a),
        );
        let on_colour = project_axial::<D>(each_axis(
            #[inline(always)]
            |a| alpha * e[a] - mu * minus_p[a],
        ));
        let on_dipoles = embed::<D>(each_axis(
            #[inline(always)]
            |a| epsilon * e[a] - zeta * minus_p[a],
        ));
        store(
            &mut pulls.on_colour,
            x,
            each_axis(
                #[inline(always)]
                |a| beta * on_colour[a],
            ),
        );
        store(
            &mut pulls.on_dipoles[0],
            x,
            each_axis(
                #[inline(always)]
                |a| beta * sigma * on_dipoles[a],
            ),
        );
    }
}

/// ℰ of eq. (25) on the lattice's axes, without its scale. Differences commute, so it is
/// symmetric; component (a, b) is stored at [`packed`].
#[inline(always)]
fn colour_gradient<const D: usize>(
    e: &[Around<&[i16]>; 3],
    span: Span,
    gradient: &mut [Lanes<i16>; 6],
) {
    let span = within_batch(span);
    let (ex, ey, ez) = (
        Window::new(&e[0], span),
        Window::new(&e[1], span),
        Window::new(&e[2], span),
    );
    difference::<D>(&ex, 0, &mut gradient[packed(0, 0)][..span.count]);
    difference::<D>(&ey, 0, &mut gradient[packed(0, 1)][..span.count]);
    difference::<D>(&ey, 1, &mut gradient[packed(1, 1)][..span.count]);
    difference::<D>(&ez, 0, &mut gradient[packed(0, 2)][..span.count]);
    difference::<D>(&ez, 1, &mut gradient[packed(1, 2)][..span.count]);
    difference::<D>(&ez, 2, &mut gradient[packed(2, 2)][..span.count]);
}

/// One component of a field's first moment.
#[inline(always)]
fn difference<const D: usize>(field: &Window<i16>, axis: usize, values: &mut [i16]) {
    for x in 0..values.len() {
        values[x] = field.first_moment::<D, i16>(x, axis);
    }
}

/// The same span, in a form that shows the compiler that it fits a batch.
#[inline(always)]
fn within_batch(span: Span) -> Span {
    Span {
        count: span.count.min(BATCH),
        ..span
    }
}

/// The place of a symmetric tensor's component among its six.
#[inline(always)]
const fn packed(a: usize, b: usize) -> usize {
    if a == b { a } else { a + b + 2 }
}

/// The steps of `on_dipoles`, from ℰ and from 𝒫 of eq. (26).
#[inline(always)]
fn tensor_pulls<const D: usize>(
    model: &Model,
    gradient: &[Lanes<i16>; 6],
    s: &Around<&[f64]>,
    span: Span,
    pulls: &mut Pulls,
) {
    let &Model { epsilon, zeta, .. } = model;
    let factor = model.exponent_factor() * model.sigma * model.gradient_scale;
    let span = within_batch(span);
    let s = Window::new(s, span);
    for x in 0..span.count {
        let rows = each_axis(
            #[inline(always)]
            |a| {
                project_axial::<D>(each_axis(
                    #[inline(always)]
                    |b| {
                        let minus_p = s.second_moment::<D, f64>(x, a.min(b), a.max(b));
                        factor * (epsilon * f64::from(gradient[packed(a, b)][x]) - zeta * minus_p)
                    },
                ))
            },
        );
        let [_, first, second, third] = &mut pulls.on_dipoles;
        store(first, x, embed::<D>([rows[0][0], rows[1][0], rows[2][0]]));
        store(second, x, embed::<D>([rows[0][1], rows[1][1], rows[2][1]]));
        store(third, x, embed::<D>([rows[0][2], rows[1][2], rows[2][2]]));
    }
}
