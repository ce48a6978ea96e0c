//! The rules name made-up fields, whose phase is known by construction.

use std::f64::consts::TAU;

use super::{Morphology, Phase, growth_exponent};
use crate::analysis::Tiling;
use crate::analysis::made_up::MadeUp;
use crate::lattice::{Shape, Vector};

const OIL: usize = 0;
const WATER: usize = 1;
const SURFACTANT: usize = 2;

/// The share of each region's particles that are of the other species. The draws add their own noise.
const IMPURITIES: [f64; 3] = [0.0, 0.05, 0.15];

/// Whether a place is inside, given as shares of the box's sides.
type Pattern<'a> = &'a (dyn Fn([f64; 3]) -> bool + Sync);

fn state(sides: &[usize], [inner, outer]: [usize; 2], impurity: f64, is_inside: Pattern) -> MadeUp {
    let shape = Shape::new(sides).unwrap();
    MadeUp::new(shape, sides[0] as u64, |site| {
        let place = [0, 1, 2].map(|axis| (site[axis] + 0.25) / shape.size()[axis] as f64);
        let (share, mut chances) = (
            if is_inside(place) {
                1.0 - impurity
            } else {
                impurity
            },
            [0.0; 3],
        );
        (chances[inner], chances[outer]) = (0.5 * share, 0.5 * (1.0 - share));
        chances
    })
}

/// Checks a pattern in each box and at each impurity: as oil in water, water in oil, and surfactant in water.
#[track_caller]
fn check(boxes: &[&[usize]], expected: [Phase; 3], is_inside: Pattern) {
    for (sides, impurity) in boxes
        .iter()
        .flat_map(|sides| IMPURITIES.map(|own| (sides, own)))
    {
        for (species, phase) in [[OIL, WATER], [WATER, OIL], [SURFACTANT, WATER]]
            .into_iter()
            .zip(expected)
        {
            let found = Morphology::measure(&state(sides, species, impurity, is_inside)).unwrap();
            let verdict = found.verdict(Some(0.0));
            assert_eq!(
                verdict.phase, phase,
                "{sides:?}, {species:?}, {impurity}: {}\n{found:#?}",
                verdict.reason
            );
        }
    }
}

const CUBES: &[&[usize]] = &[&[28, 28, 28], &[40, 40, 40]];
const RHOMBI: &[&[usize]] = &[&[96, 96], &[160, 160]];
const DROPS: [Phase; 3] = [Phase::OilInWater, Phase::WaterInOil, Phase::Micelles];
const THREADS: [Phase; 3] = [Phase::OilInWater, Phase::WaterInOil, Phase::Worms];
const NETWORKS: [Phase; 3] = [Phase::Bicontinuous, Phase::Bicontinuous, Phase::Sponge];

fn wave(numbers: [f64; 3], place: [f64; 3]) -> f64 {
    (TAU * Vector(numbers).dot(Vector(place))).sin()
}

/// The way from the middle of its cell to a place, in a box of so many cells a side, as shares of a cell.
fn in_cell(place: [f64; 3], cells: f64) -> [f64; 3] {
    place.map(|own| (own * cells).fract() - 0.5)
}

fn gyroid(place: [f64; 3], cells: f64) -> f64 {
    let [x, y, z] = place.map(|own| TAU * cells * own);
    x.sin() * y.cos() + y.sin() * z.cos() + z.sin() * x.cos()
}

#[test]
fn layers_are_lamellar_at_any_angle() {
    for numbers in [[3.0, 0.0, 0.0], [0.0, 2.0, 2.0], [1.0, 2.0, -2.0]] {
        check(CUBES, [Phase::Lamellar; 3], &|place| {
            wave(numbers, place) > 0.0
        });
    }
    for numbers in [[0.0, 6.0, 0.0], [4.0, -3.0, 0.0]] {
        check(RHOMBI, [Phase::Lamellar; 3], &|place| {
            wave(numbers, place) > 0.0
        });
    }
}

#[test]
fn a_gyroid_and_a_labyrinth_are_networks() {
    for (cells, level) in [(2.0, 0.0), (2.0, 0.6), (3.0, 0.0)] {
        check(CUBES, NETWORKS, &|place| gyroid(place, cells) > level);
    }
    // Waves of nearly one length in all directions, with unrelated phases.
    let ring = |&[a, b]: &[i32; 2]| (30..=43).contains(&(a * a - a * b + b * b));
    let waves = Vec::from_iter(
        (0..8)
            .flat_map(|a| (-8..8).map(move |b| [a, b]))
            .filter(ring),
    );
    check(RHOMBI, NETWORKS, &|[x, y, _]| {
        let term = |(n, &[a, b]): (u32, &[i32; 2])| {
            (TAU * (f64::from(a) * x + f64::from(b) * y) + f64::from(n * n)).sin()
        };
        (0..).zip(&waves).map(term).sum::<f64>() > 0.0
    });
}

#[test]
fn spheres_and_discs_are_drops_or_micelles() {
    for (cells, radius) in [(2.0, 0.2), (2.0, 0.33), (3.0, 0.3)] {
        check(CUBES, DROPS, &|place| {
            Vector(in_cell(place, cells)).norm() < radius
        });
    }
    check(RHOMBI, DROPS, &|place| {
        let [x, y, _] = in_cell(place, 5.0);
        (x * x + x * y + y * y).sqrt() < 0.25
    });
}

#[test]
fn rods_are_threads_or_worms() {
    // They are endless along an axis, endless along a diagonal, and four times as long as wide.
    let across = |place| {
        let [_, y, z] = in_cell(place, 3.0);
        y.hypot(z)
    };
    check(CUBES, THREADS, &|place| across(place) < 0.25);
    check(CUBES, THREADS, &|[x, y, z]| {
        let [a, b, _] = in_cell([1.0 + y - x, 1.0 + z - x, 0.0], 2.0);
        (a * a - a * b + b * b).sqrt() < 0.22
    });
    check(CUBES, THREADS, &|place| {
        across(place) < 0.25 && (place[0] - 0.5).abs() < 1.0 / 3.0
    });
    check(RHOMBI, THREADS, &|place| {
        in_cell(place, 6.0)[1].abs() < 0.17 && in_cell(place, 3.0)[0].abs() < 0.35
    });
}

#[test]
fn two_bulk_phases_are_separated() {
    for boxes in [CUBES, RHOMBI] {
        check(boxes, [Phase::Separated; 3], &|place| {
            (0.3..0.7).contains(&place[1])
        });
        check(boxes, [Phase::Separated; 3], &|[x, y, _]| {
            (x - 0.5).hypot(y - 0.5) < 0.3
        });
    }
    check(CUBES, [Phase::Separated; 3], &|place| {
        Vector(in_cell(place, 1.0)).norm() < 0.33
    });
}

#[test]
fn noise_is_a_solution() {
    for sides in [CUBES, RHOMBI].concat() {
        for chances in [
            [0.25, 0.25, 0.0],
            [0.0, 0.499, 0.001],
            [0.1, 0.2, 0.2],
            [0.0, 0.5, 0.0],
            [0.0, 0.0, 1.0],
        ] {
            let found =
                Morphology::measure(&MadeUp::new(Shape::new(sides).unwrap(), 1, |_| chances))
                    .unwrap();
            assert_eq!(found.verdict(None).phase, Phase::Solution, "{found:#?}");
        }
    }
}

#[test]
fn a_box_that_holds_one_period_is_unclear() {
    check(CUBES, [Phase::Unclear; 3], &|place| {
        gyroid(place, 1.0) > 0.0
    });
    check(&[&[12, 40, 40]], [Phase::Unclear; 3], &|place| {
        wave([0.0, 3.0, 0.0], place) > 0.0
    });
}

#[test]
fn two_liquids_have_a_phase_only_once_their_growth_is_known() {
    let mut state = state(CUBES[0], [OIL, WATER], 0.0, &|place| {
        gyroid(place, 2.0) > 0.2
    });
    let found = Morphology::measure(&state).unwrap();
    let phases = [None, Some(0.0), Some(0.12), Some(1.0 / 3.0)].map(|own| found.verdict(own).phase);
    assert_eq!(
        phases,
        [
            Phase::Unclear,
            Phase::Bicontinuous,
            Phase::Unclear,
            Phase::Separated
        ]
    );
    state.tiling = Tiling([3, 2]);
    let (tiled, whole) = (
        Morphology::measure(&state).unwrap().oil.unwrap(),
        found.oil.unwrap(),
    );
    assert_eq!(tiled.euler_characteristic, whole.euler_characteristic);
    approx::assert_relative_eq!(tiled.domain_size, whole.domain_size, max_relative = 1e-9);

    let mean_k = Vec::from_iter((0..=50).map(|n| (100 + 20 * n, (20.0 * n as f64).powf(-0.4))));
    approx::assert_relative_eq!(
        growth_exponent(&mean_k, 100, 900).unwrap(),
        0.4,
        epsilon = 1e-12
    );
    assert_eq!(growth_exponent(&mean_k, 100, 160), None);
    assert_eq!(growth_exponent(&mean_k[40..], 100, 1100), None);
}
