//! Whether the pores of a periodic box let anything flow.

use std::collections::VecDeque;

use crate::lattice::{Medium, Shape, Vector};

/// Whether a particle can go round the box along its links, and so get further along a direction.
///
/// A flood fill notes how often it has crossed each face on its way to a site. It has found such a
/// path once it reaches a site with two counts. It goes along the direction first, so in open
/// rock it ends early.
pub fn has_path_along(shape: Shape, media: &[Medium], direction: Vector) -> bool {
    let (lattice, size) = (shape.lattice(), shape.size());
    let mut hops = lattice.hops().to_vec();
    hops.dedup();
    let advance = |step: [f64; 3]| lattice.embed(step).dot(direction) / direction.norm();
    let (mut is_reached, mut laps) = (vec![false; media.len()], vec![[0_i8; 3]; media.len()]);
    let mut waiting = VecDeque::new();
    for start in 0..media.len() {
        if !media[start].is_solid() && !std::mem::replace(&mut is_reached[start], true) {
            waiting.push_back(start);
        }
        while let Some(site) = waiting.pop_front() {
            let from = [
                site % size[0],
                site / size[0] % size[1],
                site / size[0] / size[1],
            ];
            for hop in &hops {
                let (mut to, mut lap) = (from, laps[site]);
                for axis in 0..3 {
                    let (at, side) = (from[axis] as i32 + hop[axis], size[axis] as i32);
                    let crossed = i32::from(at == side) - i32::from(at < 0);
                    to[axis] = (at - crossed * side) as usize;
                    lap[axis] = lap[axis].wrapping_add(crossed as i8);
                }
                let next = shape.index(to) as usize;
                if media[next].is_solid() {
                    continue;
                }
                if !std::mem::replace(&mut is_reached[next], true) {
                    laps[next] = lap;
                    if advance(hop.map(f64::from)) > 0.9 {
                        waiting.push_front(next);
                    } else {
                        waiting.push_back(next);
                    }
                } else if lap != laps[next] {
                    let length =
                        |a: usize| f64::from(lap[a].wrapping_sub(laps[next][a])) * size[a] as f64;
                    if advance([0, 1, 2].map(length)).abs() > 1e-6 {
                        return true;
                    }
                }
            }
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether there is a path along x, y and z through the sites that are pores.
    fn paths(sides: &[usize], is_pore: impl Fn([usize; 3]) -> bool) -> [bool; 3] {
        let shape = Shape::new(sides).unwrap();
        let [nx, ny, _] = shape.size();
        let medium = |n: usize| match is_pore([n % nx, n / nx % ny, n / nx / ny]) {
            true => Medium::FLUID,
            false => Medium::solid(0),
        };
        let media = Vec::from_iter((0..shape.sites() as usize).map(medium));
        [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]
            .map(|direction| has_path_along(shape, &media, Vector(direction)))
    }

    #[test]
    fn a_path_must_close_across_the_periodic_faces() {
        assert_eq!(paths(&[8; 3], |[_, y, _]| y > 0), [true, false, true]);
        assert_eq!(
            paths(&[8; 3], |[x, y, _]| (x, y) == (3, 3)),
            [false, false, true]
        );
        assert_eq!(
            paths(&[8; 3], |[x, y, z]| x == y && z == 0),
            [true, true, false]
        );
        // This channel touches both faces, at places that do not meet.
        assert_eq!(paths(&[8; 3], |[x, y, z]| y == x / 2 && z == 0), [false; 3]);
    }

    /// The y axis of the rhombus leans along x.
    #[test]
    fn in_2d_a_path_counts_by_its_cartesian_advance() {
        assert_eq!(paths(&[8, 8], |[_, y, _]| y == 2), [true, false, false]);
        assert_eq!(paths(&[8, 8], |[x, _, _]| x == 2), [true, true, false]);
    }
}
