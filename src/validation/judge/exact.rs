//! What every right step conserves, which is tested exactly.

use super::JudgedPart;
use super::survey::Step;
use crate::kernel::{Arrivals, KernelKind, LocalSimulation, Periodic};
use crate::lattice::{Block, Hop, Lattice, Site, Totals};
use crate::model::collision::{GROUPS, extract};
use crate::model::moments::{masses, momentum};
use crate::model::{Collision, Model};

/// The name of the part that tells the two values of `collision` apart.
pub const GROUP_MOMENTUM: &str = "momentum of the groups";

/// If a right step passes momentum between groups at this many sites, another one does so at some.
const MANY_SITES: usize = 50;

fn sites(block: &Block) -> impl Iterator<Item = Site> {
    block.rows.iter().flat_map(|row| row.sites.iter().copied())
}

pub fn are_solids_empty(block: &Block) -> bool {
    (sites(block).zip(&block.media)).all(|(site, medium)| !medium.is_solid() || site == Site::EMPTY)
}

/// The index of each site at which two states differ in some quantity, with both values.
fn differences<T: PartialEq>(
    first: &Block,
    second: &Block,
    quantity: impl Fn(Site) -> T,
) -> impl Iterator<Item = (usize, T, T)> {
    let pairs = sites(first).zip(sites(second)).enumerate();
    let values = pairs.map(move |(index, (a, b))| (index, quantity(a), quantity(b)));
    values.filter(|(_, a, b)| a != b)
}

/// Gives what holds, or else what does not.
type Test<'a> = &'a dyn Fn() -> Result<String, String>;

/// The exact parts, up to the first that fails, because that makes the later ones fail too.
pub fn parts(step: &Step, model: &Model) -> Vec<JudgedPart> {
    let lattice = step.after.shape.lattice();
    let tests: [(&str, Test); 4] = [
        ("conservation of mass", &|| total_masses(step)),
        ("propagation", &|| propagation(step)),
        ("conservation of momentum", &|| {
            let what = "the momentum on the lattice's axes";
            compare(step, what, |site| momentum(lattice.hops(), site))
        }),
        (GROUP_MOMENTUM, &|| group_momentum(step, model)),
    ];
    let mut parts = Vec::new();
    for (name, test) in &tests[..if lattice == Lattice::Pfchc { 4 } else { 3 }] {
        let found = test();
        parts.push(JudgedPart {
            name: (*name).to_owned(),
            passed: found.is_ok(),
            p_value: None,
            finding: found.unwrap_or_else(|fault| fault),
        });
        if parts.iter().any(|part| !part.passed) {
            break;
        }
    }
    parts
}

fn total_masses(step: &Step) -> Result<String, String> {
    let [before, after] = [&step.before, step.after].map(|block| Totals::of(block).masses());
    let words = format!("the box has {before:?} of oil, water and surfactant");
    if before == after {
        Ok(words)
    } else {
        Err(format!("{words} before, and {after:?} after"))
    }
}

/// Tests that each site leaves the collision with as much of a quantity as has arrived there.
fn compare<T: PartialEq + std::fmt::Debug>(
    step: &Step,
    what: &str,
    quantity: impl Fn(Site) -> T,
) -> Result<String, String> {
    let shape = step.after.shape;
    let mut differences = differences(&step.arrivals.block, step.after, quantity);
    let Some((index, arrived, left)) = differences.next() else {
        return Ok(format!("each site has {what} that arrived"));
    };
    Err(format!(
        "{} of {} sites lack {what} that arrived; at {}, {arrived:?} arrived and {left:?} is there",
        1 + differences.count(),
        shape.sites(),
        shape.site_words(index),
    ))
}

fn propagation(step: &Step) -> Result<String, String> {
    compare(step, "the masses", masses).map_err(|fault| {
        let are_alike =
            |first: &Block, second: &Block| differences(first, second, masses).next().is_none();
        let mut after = step.after.clone();
        after.media.clone_from(&step.before.media);
        let cause = if are_alike(&step.before, &after) {
            "nothing has moved"
        } else if !are_solids_empty(&after) {
            "particles have entered the solids"
        } else if are_alike(&Arrivals::of(after.clone()).block, &step.before) {
            "the two states are given in the wrong order"
        } else if are_alike(&Arrivals::of(reversed(after)).block, &step.before) {
            "the step collides first and then propagates, so save both states after a collision"
        } else if are_alike(
            &Arrivals::of(reversed(step.before.clone())).block,
            step.after,
        ) {
            "the particles have moved by −c_i"
        } else {
            return fault;
        };
        format!("{fault}: {cause}")
    })
}

/// A state with every velocity reversed, which propagates to where its particles came from. The
/// directors no longer belong to their channels.
fn reversed(mut block: Block) -> Block {
    let lattice = block.shape.lattice();
    for site in block.rows.iter_mut().flat_map(|row| &mut row.sites) {
        *site = (0..lattice.channels())
            .map(|i| site.get(lattice.opposite(i)))
            .collect();
    }
    block
}

fn group_momentum(step: &Step, model: &Model) -> Result<String, String> {
    let hops = [0, 1, 2].map(|group| GROUPS.hops(group));
    let of_groups = |site: Site| -> [Hop; 3] {
        [0, 1, 2].map(|group| momentum(&hops[group], extract(GROUPS.sets[group], site)))
    };
    if model.collision == Collision::Groups {
        return compare(step, "the three groups' momenta", of_groups);
    }
    let changed = |after: &Block| differences(&step.arrivals.block, after, of_groups).count();
    if let count @ 1.. = changed(step.after) {
        return Ok(format!(
            "the planes have passed momentum between the groups at {count} sites"
        ));
    }
    let mut own = LocalSimulation::new(step.before.clone(), *model, 0, 0, KernelKind::Fast);
    own.advance(&Periodic);
    match changed(&own.block) {
        ..MANY_SITES => Ok("the planes seldom collide in this state".to_owned()),
        count => Err(format!(
            "no momentum has passed between the groups; the planes pass it at about {count} sites"
        )),
    }
}
