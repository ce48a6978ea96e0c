//! An inlet's random draws. It makes them for every particle of its slab, so they must be cheap.

use rand::Rng;

use crate::lattice::{Director, Lattice, Vector};
use crate::random::Stream;

/// A probability, in units of 2⁻³².
#[derive(Clone, Copy)]
pub struct Chance(u64);

impl Chance {
    const CERTAIN: u64 = 1 << 32;

    /// That of the first of two outcomes with these weights. Without any weight, it is 0.
    pub fn new(first: f64, second: f64) -> Self {
        match first > 0.0 {
            true => Self((first / (first + second) * Self::CERTAIN as f64).round() as u64),
            false => Self(0),
        }
    }

    /// Keeps each set bit of a mask with this chance.
    ///
    /// Each place compares a random number with the chance. All do so at once, a binary digit at a
    /// time, until each has met a digit that differs.
    #[inline(always)]
    pub fn choose(self, places: u64, stream: &mut Stream) -> u64 {
        if self.0 == Self::CERTAIN {
            return places;
        }
        let (mut tied, mut below, mut digits) = (places, 0, self.0 as u32);
        while tied != 0 && digits != 0 {
            let (digit, drawn) = (u64::from(digits >> 31) * u64::MAX, stream.next_u64());
            below |= tied & digit & !drawn;
            tied &= !(digit ^ drawn);
            digits <<= 1;
        }
        below
    }
}

/// A unit director with no preferred direction. A point of the unit disc gives one without
/// trigonometry (Marsaglia, Annals of Mathematical Statistics 43, 645, 1972).
#[inline(always)]
pub fn any_director(lattice: Lattice, stream: &mut Stream) -> Director {
    let centred = |bits: u64| (f64::from(bits as i32) + 0.5) / f64::from(1_u32 << 31);
    let (u, v, square) = loop {
        let word = stream.next_u64();
        let (u, v) = (centred(word), centred(word >> 32));
        if u * u + v * v < 1.0 {
            break (u, v, u * u + v * v);
        }
    };
    let director = match lattice {
        Lattice::Triangular => Vector::new(u, v, 0.0) / square.sqrt(),
        Lattice::Pfchc => {
            let scale = 2.0 * (1.0 - square).sqrt();
            Vector::new(scale * u, scale * v, 1.0 - 2.0 * square)
        }
    };
    director.to_f32()
}

#[cfg(test)]
mod tests {
    use super::*;

    const DRAWS: usize = 40_000;

    /// Whether something has happened as often as it should in all draws, within five errors.
    fn is_as_likely(count: usize, probability: f64) -> bool {
        let mean = DRAWS as f64 * probability;
        (count as f64 - mean).abs() <= 5.0 * (mean * (1.0 - probability)).sqrt()
    }

    #[test]
    fn each_place_is_chosen_with_the_chance_and_by_itself() {
        let (mut stream, places) = (Stream::new(1), 0x8000_0000_0001_0015);
        for p in [0.0, 0.003, 0.1, 0.5, 0.75, 0.9, 1.0] {
            let chance = Chance::new(3.0 * p, 3.0 * (1.0 - p));
            let masks = Vec::from_iter((0..DRAWS).map(|_| chance.choose(places, &mut stream)));
            assert!(masks.iter().all(|mask| mask & !places == 0));
            for some in [1, 1 << 63, 0x5, 0x1_0014_u64] {
                let count = masks.iter().filter(|&mask| mask & some == some).count();
                assert!(is_as_likely(count, p.powi(some.count_ones() as i32)), "{p}");
            }
        }
    }

    #[test]
    fn directors_have_unit_length_and_fill_every_cap_by_its_size() {
        let mut stream = Stream::new(2);
        let axes = [
            [1.0, 0.0, 0.0],
            [-0.6, 0.8, 0.0],
            [0.0, 0.0, 1.0],
            [0.48, 0.64, -0.6],
        ];
        for (lattice, axes) in [(Lattice::Triangular, &axes[..2]), (Lattice::Pfchc, &axes)] {
            let draw = |_| Vector::from(any_director(lattice, &mut stream));
            let directors = Vec::from_iter((0..DRAWS).map(draw));
            assert!(directors.iter().all(|own| (own.norm() - 1.0).abs() < 1e-6));
            for (&axis, cosine) in axes
                .iter()
                .flat_map(|a| [-0.5, 0.3, 0.9_f64].map(|c| (a, c)))
            {
                let share = match lattice {
                    Lattice::Triangular => cosine.acos() / std::f64::consts::PI,
                    Lattice::Pfchc => (1.0 - cosine) / 2.0,
                };
                let within = directors
                    .iter()
                    .filter(|own| own.dot(Vector(axis)) > cosine);
                assert!(is_as_likely(within.count(), share), "{axis:?} {cosine}");
            }
        }
    }
}
