//! Propagation and the fields, on plain arrays of a whole small box.

use super::{CHARGES, Surroundings};
use crate::lattice::{Block, Director, Site, Tensor, Vector};
use crate::model::{DipoleSource, Fields, Model};

/// What has arrived at a site, and the scene of its collision.
pub struct Arrival {
    pub site: Site,
    /// The director in each channel that has one.
    #[cfg_attr(not(test), expect(dead_code, reason = "only the test vectors have it"))]
    pub directors: Vec<Director>,
    /// S, eq. (7).
    #[cfg_attr(not(test), expect(dead_code, reason = "only the test vectors have it"))]
    pub scalar_director: f64,
    pub scene: Surroundings,
}

/// Each site after propagation, with x running fastest.
pub fn arrivals(block: &Block, model: &Model) -> Vec<Arrival> {
    let (lattice, [nx, ny, nz]) = (block.shape.lattice(), block.shape.size());
    let (c, sites) = (lattice.velocities(), 0..nx * ny * nz);
    // The site at x + c_i.
    let next = |x: usize, i: usize| {
        let moved = |at: usize, axis: usize, side: usize| {
            (at + side).wrapping_add_signed(lattice.hops()[i][axis] as isize) % side
        };
        (moved(x / (nx * ny), 2, nz) * ny + moved(x / nx % ny, 1, ny)) * nx + moved(x % nx, 0, nx)
    };
    let channels = || 0..c.len();
    let wall = |x: usize| block.media.get(x).and_then(|medium| medium.colour());
    // Where a particle that leaves x in channel i arrives, and in which channel. Of two twins, the
    // first bounces into the second of the opposite two.
    let flight = |x: usize, i: usize| {
        if wall(next(x, i)).is_none() || wall(x).is_some() {
            return (next(x, i), i);
        }
        let rank = (0..i).filter(|&j| c[j] == c[i]).count();
        let mut opposites = channels().rev().filter(|&j| c[j] == -c[i]);
        (
            x,
            opposites.nth(rank).expect("each velocity has its opposite"),
        )
    };

    // Eqs. (9) and (10), with the sums (3), (6) and (7) taken as the particles arrive.
    let mut states = vec![0; sites.len()];
    let mut q = Vec::from_iter(sites.clone().map(|x| wall(x).map_or(0.0, f64::from)));
    let mut own_s = vec![0.0; sites.len()];
    let mut carried = vec![vec![None; c.len()]; sites.len()];
    let mut sigma = vec![Vector::ZERO; sites.len()];
    for (x, (site, directors)) in block.rows.iter().flat_map(|row| row.iter()).enumerate() {
        let mut directors = directors.iter();
        for i in channels() {
            let (bits, (to, i)) = (site.0 >> (2 * i) & 3, flight(x, i));
            states[to] |= bits << (2 * i);
            q[to] += CHARGES[bits as usize];
            if bits == 3 {
                let unit = *directors.next().expect("one each");
                carried[to][i] = Some(unit);
                let director = model.sigma * Vector::from(unit);
                sigma[to] = sigma[to] + director;
                own_s[to] += c[i].dot(director);
            }
        }
    }

    let s = Vec::from_iter(sites.clone().map(|x| {
        model.dipole_scale
            * match model.dipole_source {
                DipoleSource::Site => own_s[x],
                DipoleSource::Neighbours => channels().map(|i| c[i].dot(sigma[next(x, i)])).sum(),
            }
    }));
    // Eqs. (23)–(26).
    let e = Vec::from_iter(
        sites
            .clone()
            .map(|x| channels().map(|i| q[next(x, i)] * c[i]).sum::<Vector>()),
    );
    let fields = |x: usize| Fields {
        colour: e[x],
        dipolar: -channels().map(|i| s[next(x, i)] * c[i]).sum::<Vector>(),
        colour_gradient: model.gradient_scale
            * channels()
                .map(|i| c[i].outer(e[next(x, i)]))
                .sum::<Tensor>(),
        dipolar_gradient: -model.dipolar_gradient_scale.unwrap_or(model.gradient_scale)
            * channels()
                .map(|i| s[next(x, i)] * c[i].outer(c[i]))
                .sum::<Tensor>(),
    };
    let fields = Vec::from_iter(sites.clone().map(fields));
    let scene = |x| Surroundings::new(lattice, *model, fields[x], |i| fields[flight(x, i).0]);
    let arrival = |x: usize| Arrival {
        site: Site(states[x]),
        directors: carried[x].iter().flatten().copied().collect(),
        scalar_director: s[x],
        scene: scene(x),
    };
    sites.map(arrival).collect()
}
