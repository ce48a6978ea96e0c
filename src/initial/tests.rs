use approx::{assert_abs_diff_eq, assert_relative_eq};
use serde_yaml::{Value, from_str, from_value};

use super::*;
use crate::lattice::{Block, Director, Region, Shape, Site, Species, Totals};
use crate::model::Mixture;

/// The checked pattern that a quench with these keys has.
fn pattern(size: &str, quench: &str) -> (Pattern, Shape) {
    let shape = Shape::new(&from_str::<Vec<usize>>(&format!("[{size}]")).unwrap()).unwrap();
    let keys: Value = from_str(&format!("{{{quench}}}")).unwrap();
    let section = |key: &str| keys[key].clone();
    let [oil, water, surfactant] =
        ["oil", "water", "surfactant"].map(|key| keys[key].as_f64().unwrap_or(0.0));
    let mut pattern = match quench.split_once(':').unwrap().0 {
        "lamellae" => Pattern::Lamellae(from_value(section("lamellae")).unwrap()),
        "vesicle" => Pattern::Vesicle(from_value(section("vesicle")).unwrap()),
        "droplet" => Pattern::Droplet(from_value(section("droplet")).unwrap()),
        _ => Pattern::Mixture(Mixture::new(oil, water, surfactant).unwrap()),
    };
    pattern.check(shape).unwrap();
    (pattern, shape)
}

fn quench(size: &str, quench: &str) -> Block {
    let (pattern, shape) = pattern(size, quench);
    fill(&pattern, shape, Region::whole(&shape), 1)
}

fn site(block: &Block, [x, y, z]: [usize; 3]) -> (Site, &[Director]) {
    block.rows[block.region.row_at(y, z).unwrap()]
        .iter()
        .nth(x)
        .unwrap()
}

/// `o`, `w` or `s` for each site, which must hold one species.
fn letters(block: &Block, sites: impl Iterator<Item = [usize; 3]>) -> String {
    let letter = |at| match Species::ALL.map(|species| site(block, at).0.count(species)) {
        [_, 0, 0] => 'o',
        [0, _, 0] => 'w',
        [0, 0, _] => 's',
        _ => '?',
    };
    sites.map(letter).collect()
}

fn assert_points(block: &Block, at: [usize; 3], expected: [f32; 3]) {
    let directors = site(block, at).1;
    assert!(!directors.is_empty());
    for director in directors {
        assert_abs_diff_eq!(director[..], expected[..], epsilon = 1e-6);
    }
}

#[test]
fn a_region_is_a_part_of_the_whole() {
    for keys in [
        "oil: 0.2, surfactant: 0.3",
        "vesicle: {radius: 2, thickness: 1}",
    ] {
        let (pattern, shape) = pattern("5, 6, 7", keys);
        let whole = fill(&pattern, shape, Region::whole(&shape), 9);
        let part = fill(&pattern, shape, Region { y: 2..5, z: 3..4 }, 9);
        assert_eq!(part.rows, whole.rows[3 * 6 + 2..3 * 6 + 5]);
        assert_ne!(whole, fill(&pattern, shape, Region::whole(&shape), 10));
    }
}

#[test]
fn lamellae_may_lie_across_a_diagonal() {
    let block = quench("6, 6", "lamellae: {axis: [1, -1], width: 3, density: 1}");
    for (y, row) in block.rows.iter().enumerate() {
        for (x, site) in row.sites.iter().enumerate() {
            let oil = if (6 + x - y) % 6 < 3 { 7 } else { 0 };
            assert_eq!(site.count(Species::Oil), oil, "{x}, {y}");
        }
    }
}

#[test]
fn lamellae_are_those_of_figures_7_and_8() {
    let binary = quench("1, 1, 48", "lamellae: {axis: z, width: 4}");
    assert_eq!(
        letters(&binary, (0..48).map(|z| [0, 0, z])),
        "oooowwww".repeat(6)
    );
    let ternary = quench(
        "40, 1, 1",
        "lamellae: {width: 4, monolayers: {directors: toward-oil}}",
    );
    assert_eq!(
        letters(&ternary, (0..40).map(|x| [x, 0, 0])),
        "ooooswwwws".repeat(4)
    );
    assert_points(&ternary, [4, 0, 0], [-1.0, 0.0, 0.0]);
    assert_points(&ternary, [39, 0, 0], [1.0, 0.0, 0.0]);
}

#[test]
fn monolayers_in_the_rhombus_point_along_their_normal() {
    let keys = "width: 1, monolayers: {density: 1, directors: toward-water}";
    // Layers of constant x run along (1/2, √3/2).
    let across_x = quench("4, 4", &format!("lamellae: {{{keys}}}"));
    assert_points(&across_x, [1, 2, 0], [0.75_f32.sqrt(), -0.5, 0.0]);
    let across_y = quench("4, 4", &format!("lamellae: {{axis: y, {keys}}}"));
    assert_points(&across_y, [2, 3, 0], [0.0, -1.0, 0.0]);
}

#[test]
fn the_vesicle_is_that_of_figure_13() {
    let (pattern, shape) = pattern(
        "128, 128, 128",
        "vesicle: {radius: 32, thickness: 5, directors: bilayer}",
    );
    let block = fill(
        &pattern,
        shape,
        Region {
            y: 64..65,
            z: 64..65,
        },
        1,
    );
    let expected = [
        "w".repeat(30),
        "s".repeat(5),
        "w".repeat(59),
        "s".repeat(5),
        "w".repeat(29),
    ];
    assert_eq!(
        letters(&block, (0..128).map(|x| [x, 64, 64])),
        expected.concat()
    );
    assert_eq!(site(&block, [96, 64, 64]).1.len(), 26);
    assert_points(&block, [94, 64, 64], [1.0, 0.0, 0.0]);
    assert_points(&block, [98, 64, 64], [-1.0, 0.0, 0.0]);
}

#[test]
fn a_disc_is_round_wherever_it_lies_in_the_rhombus() {
    // Around a site of the triangular lattice lie 6 sites at distance 1, 6 at √3, 6 at 2,
    // 12 at √7, 6 at 3, 6 at √12, 12 at √13 and 6 at 4.
    for (radius, sites) in [
        (1.0, 1),
        (1.5, 7),
        (2.0, 13),
        (2.1, 19),
        (3.1, 37),
        (4.0, 55),
    ] {
        for (size, centre) in [
            ("8, 8", "4, 4"),
            ("8, 8", "0, 7"),
            ("30, 8", "29, 0"),
            ("8, 21", "1, 1"),
        ] {
            let block = quench(
                size,
                &format!("droplet: {{radius: {radius}, density: 1, centre: [{centre}]}}"),
            );
            assert_eq!(
                Totals::of(&block).oil,
                7 * sites,
                "{radius} at {centre} in {size}"
            );
        }
    }
}

#[test]
fn a_droplets_monolayer_points_toward_its_oil() {
    for (inside, line, x) in [("oil", "wsooosww", -1.0), ("water", "oswwwsoo", 1.0)] {
        let keys = format!(
            "droplet: {{radius: 2, inside: {inside}, centre: [3, 0, 0], monolayer: \
                 {{directors: toward-oil}}}}"
        );
        let block = quench("8, 8, 8", &keys);
        assert_eq!(letters(&block, (0..8).map(|x| [x, 0, 0])), line);
        assert_points(&block, [5, 0, 0], [x, 0.0, 0.0]);
        assert_points(&block, [3, 0, 6], [0.0, 0.0, -x]);
    }
}

#[test]
fn the_expected_amphiphiles_are_about_those_drawn() {
    let quenches = [
        ("30, 30, 30", "surfactant: 0.1"),
        ("30, 30, 30", "lamellae: {width: 4, monolayers: {}}"),
        ("30, 30, 30", "vesicle: {radius: 10, thickness: 5}"),
        ("90, 90", "droplet: {radius: 30, monolayer: {width: 9}}"),
    ];
    for (size, keys) in quenches {
        let (pattern, shape) = pattern(size, keys);
        let drawn = Totals::of(&quench(size, keys)).surfactant as f64;
        assert_relative_eq!(
            expected_amphiphiles(&pattern, shape),
            drawn,
            max_relative = 0.05
        );
    }
}
