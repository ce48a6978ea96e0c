//! The fields of eqs. (23)–(26), a group of sites at a time.

use super::colour_field::{charges, colour_field, without_dipoles, write_colour_field};
use super::effective::{EffectiveFields, Wanted};
use super::inlined;
use super::stencil::{
    Group, Stencil, Vectors, each_axis, embed, groups_with, project_axial, store, store_vectors,
};
use super::transport::Arrived;
use crate::kernel::ghosts::{Around, Face, HaloPayload};
use crate::kernel::isa::Isa;
use crate::kernel::line::{GROUP, Line};
use crate::model::{DipoleSource, Model};

/// The first differences along one row. They are blank unless an amphiphile is within one row.
#[derive(Debug, Default)]
pub struct Primary {
    /// S, with its scales.
    scalar_director: Line<f64>,
    /// E, on the lattice's axes.
    colour_field: [Line<i16>; 3],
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
    #[inline(always)]
    pub fn is_blank(&self) -> bool {
        self.scalar_director.is_blank()
    }

    /// Makes the lines blank.
    #[inline(always)]
    pub fn clear(&mut self) {
        self.scalar_director.clear();
        self.colour_field.iter_mut().for_each(Line::clear);
    }

    /// Computes S and E from the rows around. `zeros` is as long as a padded line.
    #[inline(always)]
    pub fn update<const D: usize>(
        &mut self,
        isa: Isa,
        model: &Model,
        rows: &Around<&Arrived>,
        zeros: &[f64],
    ) {
        let width = rows.at(0, 0).sites.len();
        isa.run(
            #[inline(always)]
            || self.find_colour_field::<D>(rows, width),
        );
        isa.run(
            #[inline(always)]
            || self.find_scalar_director::<D>(model, rows, width, zeros),
        );
    }

    #[inline(always)]
    fn find_colour_field<const D: usize>(&mut self, rows: &Around<&Arrived>, width: usize) {
        let [ex, ey, ez] = &mut self.colour_field;
        let lines = [ex.open(width), ey.open(width), ez.open(width)];
        write_colour_field::<D>(&charges(rows), 0, lines);
        self.colour_field
            .iter_mut()
            .for_each(|line| line.close(width));
    }

    /// S, eq. (7): a site's own sum, or `Σ_i c_i · σ(x + c_i)`.
    #[inline(always)]
    fn find_scalar_director<const D: usize>(
        &mut self,
        model: &Model,
        rows: &Around<&Arrived>,
        width: usize,
        zeros: &[f64],
    ) {
        let (scale, s) = (
            model.sigma * model.dipole_scale,
            self.scalar_director.open(width),
        );
        match model.dipole_source {
            DipoleSource::Site => {
                let own = &or_zeros(&rows.at(0, 0).dipole[0], zeros)[1..];
                s.iter_mut().zip(own).for_each(|(s, own)| *s = scale * own);
            }
            DipoleSource::Neighbours => {
                let lines = each_axis(
                    #[inline(always)]
                    |a| {
                        rows.map(
                            #[inline(always)]
                            |row| &or_zeros(&row.dipole[a], zeros)[..zeros.len()],
                        )
                    },
                );
                for x in (0..width).step_by(GROUP) {
                    let [a, b, c] = each_axis(
                        #[inline(always)]
                        |a| Stencil::new(&lines[a], x).first_moment::<D, f64>(a),
                    );
                    store(s, x, scale * (a + b + c));
                }
            }
        }
        self.scalar_director.close(width);
    }
}

/// The rows from which one row's fields follow.
pub struct Neighbourhood<'a, const D: usize> {
    arrived: Around<&'a Arrived>,
    primary: Around<&'a Primary>,
    zeros: &'a [f64],
}

impl<'a, const D: usize> Neighbourhood<'a, D> {
    /// `zeros` is as long as a padded line.
    #[inline(always)]
    pub fn new(
        arrived: Around<&'a Arrived>,
        primary: Around<&'a Primary>,
        zeros: &'a [f64],
    ) -> Self {
        Self {
            arrived,
            primary,
            zeros,
        }
    }

    /// S.
    #[inline(always)]
    fn scalar_director(&self) -> Around<&'a [f64]> {
        self.primary.map(
            #[inline(always)]
            |row| &or_zeros(&row.scalar_director, self.zeros)[..self.zeros.len()],
        )
    }

    /// Computes the effective fields at some sites, each at its place.
    pub fn effective(
        &self,
        isa: Isa,
        model: &Model,
        wanted: Wanted,
        effective: &mut EffectiveFields,
    ) {
        if !self.primary.any(|row| !row.is_blank()) {
            return isa.run(
                #[inline(always)]
                || without_dipoles::<D>(model, &self.arrived, wanted, effective),
            );
        }
        isa.run(
            #[inline(always)]
            || self.vectors(model, &self.scalar_director(), wanted, effective),
        );
        if wanted.on_dipoles != 0 {
            isa.run(
                #[inline(always)]
                || self.tensors(model, &self.scalar_director(), wanted, effective),
            );
        }
    }

    /// E at the group that starts at x.
    #[inline(always)]
    fn colour_field(&self, x: usize) -> Vectors {
        let known = &self.primary.at(0, 0).colour_field;
        let e = match known[0].is_blank() {
            true => colour_field::<D, GROUP>(&charges(&self.arrived), x),
            false => each_axis(
                #[inline(always)]
                |a| Group::at(known[a].padded(), x + 1),
            ),
        };
        each_axis(
            #[inline(always)]
            |a| e[a].widened(),
        )
    }

    /// `on_colour`, and `on_dipoles` at rest, from E and from P of eq. (24).
    #[inline(always)]
    fn vectors(
        &self,
        model: &Model,
        s: &Around<&[f64]>,
        wanted: Wanted,
        effective: &mut EffectiveFields,
    ) {
        let (beta, alpha, mu) = (model.exponent_factor(), model.alpha, model.mu);
        for place in groups_with(wanted.on_colour) {
            let (e, s) = (
                self.colour_field(wanted.start + place),
                Stencil::new(s, wanted.start + place),
            );
            let minus_p = each_axis(
                #[inline(always)]
                |a| s.first_moment::<D, f64>(a),
            );
            let on_colour = project_axial::<D>(each_axis(
                #[inline(always)]
                |a| alpha * e[a] - mu * minus_p[a],
            ));
            store_vectors(
                &mut effective.on_colour,
                place,
                each_axis(
                    #[inline(always)]
                    |a| beta * on_colour[a],
                ),
            );
            let at_rest = Self::on_dipoles(model, e, minus_p);
            store_vectors(&mut effective.on_dipoles.0[0], place, at_rest);
        }
    }

    /// `±β σ (εE + ζP)` in Cartesian components, from E and −P on the lattice's axes.
    #[inline(always)]
    fn on_dipoles(model: &Model, e: Vectors, minus_p: Vectors) -> Vectors {
        let (epsilon, factor) = (
            model.scaled_epsilon(),
            model.exponent_factor() * model.sigma,
        );
        let field = embed::<D>(each_axis(
            #[inline(always)]
            |a| epsilon * e[a] - model.zeta * minus_p[a],
        ));
        each_axis(
            #[inline(always)]
            |a| factor * field[a],
        )
    }

    /// Writes that along a whole row, which must have an amphiphile within one row.
    #[inline(always)]
    pub fn field_on_dipoles(&self, model: &Model, width: usize, [xs, ys, zs]: [&mut [f64]; 3]) {
        let s = &self.scalar_director();
        for x in (0..width).step_by(GROUP) {
            let s = Stencil::new(s, x);
            let minus_p = each_axis(
                #[inline(always)]
                |a| s.first_moment::<D, f64>(a),
            );
            let [a, b, c] = Self::on_dipoles(model, self.colour_field(x), minus_p);
            store(xs, x, a);
            store(ys, x, b);
            store(zs, x, c);
        }
    }

    /// The steps of `on_dipoles`, from ℰ of eq. (25) and from 𝒫 of eq. (26).
    #[inline(always)]
    fn tensors(
        &self,
        model: &Model,
        s: &Around<&[f64]>,
        wanted: Wanted,
        effective: &mut EffectiveFields,
    ) {
        // A scale that the tensors share is applied to their sum. That rounds differently from scaling
        // each, and so decides trajectories.
        let (shared, epsilon, zeta) = match (model.gradient_scale, model.dipolar_gradient_factor())
        {
            (colour, dipolar) if colour == dipolar => (colour, model.scaled_epsilon(), model.zeta),
            (colour, dipolar) => (1.0, colour * model.scaled_epsilon(), dipolar * model.zeta),
        };
        let factor = model.exponent_factor() * model.sigma * shared;
        let length = s.at(0, 0).len();
        let e = each_axis(
            #[inline(always)]
            |a| {
                self.primary.map(
                    #[inline(always)]
                    |row| &row.colour_field[a].padded()[..length],
                )
            },
        );
        for place in groups_with(wanted.on_dipoles) {
            let x = wanted.start + place;
            let (s, e) = (
                Stencil::new(s, x),
                each_axis(
                    #[inline(always)]
                    |a| Stencil::new(&e[a], x),
                ),
            );
            // Differences commute, so both tensors are symmetric.
            let component = inlined(
                #[inline(always)]
                |a: usize, b: usize| {
                    let gradient = e[b].first_moment::<D, i16>(a).widened();
                    factor * (epsilon * gradient - zeta * s.second_moment::<D, f64>(a, b))
                },
            );
            let (xy, xz, yz) = (component(0, 1), component(0, 2), component(1, 2));
            let u = project_axial::<D>([component(0, 0), xy, xz]);
            let v = project_axial::<D>([xy, component(1, 1), yz]);
            let w = project_axial::<D>([xz, yz, component(2, 2)]);
            let [_, first, second, third] = &mut effective.on_dipoles.0;
            store_vectors(first, place, embed::<D>([u[0], v[0], w[0]]));
            store_vectors(second, place, embed::<D>([u[1], v[1], w[1]]));
            store_vectors(third, place, embed::<D>([u[2], v[2], w[2]]));
        }
    }
}
