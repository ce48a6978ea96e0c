//! The fields of eqs. (23)–(26), and the three combinations of them that a collision feels.

#![expect(
    clippy::needless_range_loop,
    reason = "the index also reads the windows"
)]

use bytemuck::Zeroable;

use super::stencil::{SiteRange, StencilView, embed, project};
use super::transport::Sources;
use super::{BATCH, Lanes};
use crate::kernel::ghosts::{Around, Face, HaloPayload, WithGhosts};
use crate::kernel::isa::{Isa, prefetch_all};
use crate::kernel::line::Line;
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

impl Primary {
    /// Asks for the lines, which are soon to be needed.
    pub fn prefetch(&self) {
        prefetch_all(self.scalar_director.padded());
        self.colour_field
            .iter()
            .for_each(|line| prefetch_all(line.padded()));
    }
}

impl HaloPayload for Primary {
    fn pack(&self, face: &Face, message: &mut Vec<u8>) {
        self.scalar_director.pack(face, message);
        self.colour_field.pack(face, message);
    }

    fn unpack(face: &Face, message: &mut &[u8]) -> Self {
        Self {
            scalar_director: HaloPayload::unpack(face, message),
            colour_field: HaloPayload::unpack(face, message),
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
        let span = SiteRange {
            start: 0,
            count: width,
        };
        let [ex, ey, ez] = &mut self.colour_field;
        let (ex, ey, ez) = (ex.open(width), ey.open(width), ez.open(width));
        isa.run(
            #[inline(always)]
            || colour_field::<D>(sources, span, ex, ey, ez),
        );
        self.colour_field.iter_mut().for_each(Line::close);

        let scale = model.sigma * model.dipole_scale;
        let s = self.scalar_director.open(width);
        match model.dipole_source {
            DipoleSource::Site => {
                let own = &or_zeros(&sources.at(0, 0).dipole[0], zeros)[1..];
                s.iter_mut().zip(own).for_each(|(s, own)| *s = scale * own);
            }
            DipoleSource::Neighbours => isa.run(
                #[inline(always)]
                || divergence::<D>(sources, zeros, scale, s),
            ),
        }
        self.scalar_director.close();
    }
}

/// E on the lattice's axes, eq. (23). It is at most 12 × 2 × 26 in size.
#[inline(always)]
fn colour_field<const D: usize>(
    sources: &Around<&Sources>,
    span: SiteRange,
    ex: &mut [i16],
    ey: &mut [i16],
    ez: &mut [i16],
) {
    let (q, count) = (
        StencilView::new(sources, span, |row| row.charge.padded()),
        span.count,
    );
    let (ex, ey, ez) = (&mut ex[..count], &mut ey[..count], &mut ez[..count]);
    for x in 0..count {
        ex[x] = q.first_moment::<D, i16>(x, 0);
        ey[x] = q.first_moment::<D, i16>(x, 1);
        ez[x] = q.first_moment::<D, i16>(x, 2);
    }
}

/// `scale × Σ_i c_i · σ(x + c_i)`.
#[inline(always)]
fn divergence<const D: usize>(
    sources: &Around<&Sources>,
    zeros: &[f64],
    scale: f64,
    s: &mut [f64],
) {
    let span = SiteRange {
        start: 0,
        count: s.len(),
    };
    let [a, b, c] = each_axis(
        #[inline(always)]
        |axis| StencilView::new(sources, span, |row| or_zeros(&row.dipole[axis], zeros)),
    );
    for x in 0..span.count {
        s[x] = scale
            * (a.first_moment::<D, f64>(x, 0)
                + b.first_moment::<D, f64>(x, 1)
                + c.first_moment::<D, f64>(x, 2));
    }
}

/// The combinations of the fields that appear in eqs. (29) and (30), for a batch of sites, times
/// the ±β of eq. (15).
#[derive(Zeroable)]
#[repr(align(64))]
pub struct EffectiveFields {
    /// `±β (αE + μP)`, by its scalar product with each of the lattice's axes.
    pub on_colour: [Lanes<f64>; 3],
    /// `±β A_i` of a particle at rest, and what a step along each of the lattice's axes adds to
    /// it, in Cartesian components.
    pub on_dipoles: [[Lanes<f64>; 3]; 4],
}

/// One site's lane of [`EffectiveFields`].
pub struct SiteFields {
    pub on_colour: [f64; 3],
    pub on_dipoles: [[f64; 3]; 4],
}

impl EffectiveFields {
    #[inline(always)]
    pub fn at(&self, x: usize) -> SiteFields {
        let lane = |[a, b, c]: &[Lanes<f64>; 3]| [a[x], b[x], c[x]];
        let [at_rest, first, second, third] = &self.on_dipoles;
        SiteFields {
            on_colour: lane(&self.on_colour),
            on_dipoles: [lane(at_rest), lane(first), lane(second), lane(third)],
        }
    }

    /// Sets one site's lane from given values of E, P, ℰ and 𝒫.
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

/// The rows from which one row's fields follow.
pub struct Neighbourhood<'a, const D: usize> {
    pub sources: &'a WithGhosts<'a, Sources>,
    /// The number of the row.
    pub row: usize,
    pub primary: Around<&'a Primary>,
    /// As many as a padded line has values.
    pub zeros: &'a [f64],
}

impl<const D: usize> Neighbourhood<'_, D> {
    /// Computes the effective fields at the sites `span`: on their dipoles only if they have any.
    pub fn effective(
        &self,
        isa: Isa,
        model: &Model,
        span: SiteRange,
        dipoles: bool,
        effective: &mut EffectiveFields,
    ) {
        let (known, mut computed) = (&self.primary.at(0, 0).colour_field, None);
        let e = if known[0].is_blank() {
            let [ex, ey, ez] = computed.insert([[0; BATCH]; 3]);
            let sources = self.sources.around(self.row);
            isa.run(
                #[inline(always)]
                || colour_field::<D>(&sources, span, ex, ey, ez),
            );
            [&ex[..], ey, ez]
        } else {
            each_axis(|axis| &known[axis].padded()[span.start + 1..])
        };
        if !self.primary.any(|row| !row.scalar_director.is_blank()) {
            return isa.run(
                #[inline(always)]
                || colour_effective_fields::<D>(model, e, span, effective),
            );
        }
        isa.run(
            #[inline(always)]
            || vector_effective_fields::<D>(model, e, &self.scalar_director(span), span, effective),
        );
        if dipoles {
            let mut gradient = [[0; BATCH]; 6];
            isa.run(
                #[inline(always)]
                || colour_gradient::<D>(&self.primary, span, &mut gradient),
            );
            isa.run(
                #[inline(always)]
                || {
                    tensor_effective_fields::<D>(
                        model,
                        &gradient,
                        &self.scalar_director(span),
                        span,
                        effective,
                    )
                },
            );
        }
    }

    #[inline(always)]
    fn scalar_director(&self, span: SiteRange) -> StencilView<'_, f64> {
        StencilView::new(&self.primary, span, |row| {
            or_zeros(&row.scalar_director, self.zeros)
        })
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
fn colour_effective_fields<const D: usize>(
    model: &Model,
    e: [&[i16]; 3],
    span: SiteRange,
    effective: &mut EffectiveFields,
) {
    let (beta, alpha) = (model.exponent_factor(), model.alpha);
    assert!(span.count <= BATCH);
    let e = each_axis(|axis| &e[axis][..span.count]);
    for x in 0..span.count {
        let e = each_axis(
            #[inline(always)]
            |a| f64::from(e[a][x]),
        );
        let e = project_axial::<D>(e);
        store(
            &mut effective.on_colour,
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
fn vector_effective_fields<const D: usize>(
    model: &Model,
    e: [&[i16]; 3],
    s: &StencilView<f64>,
    span: SiteRange,
    effective: &mut EffectiveFields,
) {
    let &Model {
        alpha,
        mu,
        epsilon,
        zeta,
        sigma,
        ..
    } = model;
    assert!(span.count <= BATCH);
    let (beta, e) = (
        model.exponent_factor(),
        each_axis(|axis| &e[axis][..span.count]),
    );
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
            &mut effective.on_colour,
            x,
            each_axis(
                #[inline(always)]
                |a| beta * on_colour[a],
            ),
        );
        store(
            &mut effective.on_dipoles[0],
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
    primary: &Around<&Primary>,
    span: SiteRange,
    gradient: &mut [Lanes<i16>; 6],
) {
    assert!(span.count <= BATCH);
    let [ex, ey, ez] = each_axis(
        #[inline(always)]
        |axis| StencilView::new(primary, span, |row| row.colour_field[axis].padded()),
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
fn difference<const D: usize>(field: &StencilView<i16>, axis: usize, values: &mut [i16]) {
    for x in 0..values.len() {
        values[x] = field.first_moment::<D, i16>(x, axis);
    }
}

/// The place of a symmetric tensor's component among its six.
#[inline(always)]
const fn packed(a: usize, b: usize) -> usize {
    if a == b { a } else { a + b + 2 }
}

/// The steps of `on_dipoles`, from ℰ and from 𝒫 of eq. (26).
#[inline(always)]
fn tensor_effective_fields<const D: usize>(
    model: &Model,
    gradient: &[Lanes<i16>; 6],
    s: &StencilView<f64>,
    span: SiteRange,
    effective: &mut EffectiveFields,
) {
    // A scale that the tensors share is applied to their sum. That rounds differently from scaling
    // each, and so decides trajectories.
    let (shared, epsilon, zeta) = match (model.gradient_scale, model.dipolar_gradient_factor()) {
        (colour, dipolar) if colour == dipolar => (colour, model.epsilon, model.zeta),
        (colour, dipolar) => (1.0, colour * model.epsilon, dipolar * model.zeta),
    };
    let factor = model.exponent_factor() * model.sigma * shared;
    assert!(span.count <= BATCH);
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
        let [_, first, second, third] = &mut effective.on_dipoles;
        store(first, x, embed::<D>([rows[0][0], rows[1][0], rows[2][0]]));
        store(second, x, embed::<D>([rows[0][1], rows[1][1], rows[2][1]]));
        store(third, x, embed::<D>([rows[0][2], rows[1][2], rows[2][2]]));
    }
}
