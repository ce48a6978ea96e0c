//! The births, deaths, fusions and fissions of micelles, from their families in consecutive states.

use std::collections::BTreeMap;

/// A micelle in one of two states that are [laid over each other](super::Micelles::kinship).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Kinship {
    /// A number that it shares with its kin in both states.
    pub family: usize,
    /// Its amphiphiles.
    pub particles: i64,
}

impl Kinship {
    /// A micelle of this family and size.
    pub fn new(family: usize, particles: i64) -> Self {
        Self { family, particles }
    }
}

/// What has happened between two states.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MicelleEvents {
    /// The later state's step.
    pub step: u64,
    /// The micelles that had no kin before.
    pub births: u32,
    /// Those that have none afterwards.
    pub deaths: u32,
    /// The micelles that families have lost.
    pub fusions: u32,
    /// Those that families have gained.
    pub fissions: u32,
    /// The amphiphiles of the smaller partners in the fusions.
    pub gained_by_fusion: i64,
    /// The net gain of the families that go on, which they have taken up one by one.
    pub gained_by_monomers: i64,
    /// The share of the bound amphiphiles in families that go on. It is 1 if there are none.
    pub followed_share: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Birth,
    Death,
    Fusion,
    Fission,
}

#[derive(Clone, Debug)]
struct Event {
    kind: Kind,
    /// Its place in [`Lineage::intervals`].
    interval: usize,
    particles: i64,
    is_undone: bool,
}

/// The history of a box's micelles.
///
/// An event that is reversed soon is none, and neither is its reverse. So a touch that parts again
/// is no fusion, and a core that flickers is not born.
#[derive(Clone, Debug)]
pub struct Lineage {
    hold: u64,
    intervals: Vec<MicelleEvents>,
    events: Vec<Event>,
    /// For each micelle of the last state, the events of its ancestors that may yet be reversed.
    open: Vec<Vec<usize>>,
}

impl Lineage {
    /// An event counts unless it is reversed within `hold` steps.
    pub fn new(hold: u64) -> Self {
        Self {
            hold,
            intervals: Vec::new(),
            events: Vec::new(),
            open: Vec::new(),
        }
    }

    /// Goes on to the state at a later step. The micelles `before` are those of the last state, in the same order.
    pub fn add(&mut self, step: u64, [before, after]: &[Vec<Kinship>; 2]) {
        let mut families = BTreeMap::<usize, [Vec<usize>; 2]>::new();
        for (side, micelles) in [before, after].into_iter().enumerate() {
            for (number, micelle) in micelles.iter().enumerate() {
                families.entry(micelle.family).or_default()[side].push(number);
            }
        }
        self.intervals.push(MicelleEvents {
            step,
            ..MicelleEvents::default()
        });
        let (mut open, mut followed, mut gained) = (vec![Vec::new(); after.len()], 0, 0);
        for [parents, children] in families.into_values() {
            let mut pending = Vec::from_iter(
                parents
                    .iter()
                    .filter_map(|&own| self.open.get(own))
                    .flatten()
                    .copied(),
            );
            pending
                .retain(|&own| step - self.intervals[self.events[own].interval].step <= self.hold);
            pending.sort_unstable();
            pending.dedup();

            let mut sizes = Vec::from_iter(parents.iter().map(|&own| before[own].particles));
            sizes.sort_unstable();
            let (lost, won) = match parents.is_empty() || children.is_empty() {
                true => (Kind::Death, Kind::Birth),
                false => (Kind::Fusion, Kind::Fission),
            };
            for &particles in &sizes[..parents.len().saturating_sub(children.len())] {
                self.note(lost, won, particles, &mut pending);
            }
            for _ in parents.len()..children.len() {
                self.note(won, lost, 0, &mut pending);
            }
            if lost == Kind::Fusion {
                let (had, has) = (
                    sizes.iter().sum::<i64>(),
                    children
                        .iter()
                        .map(|&own| after[own].particles)
                        .sum::<i64>(),
                );
                (followed, gained) = (followed + had + has, gained + has - had);
            }
            children
                .into_iter()
                .for_each(|own| open[own].clone_from(&pending));
        }
        let all: i64 = before.iter().chain(after).map(|own| own.particles).sum();
        let last = self.intervals.last_mut().expect("one has been added");
        last.followed_share = if all > 0 {
            followed as f64 / all as f64
        } else {
            1.0
        };
        (last.gained_by_monomers, self.open) = (gained, open);
    }

    /// Adds an event to a family's `pending` ones, unless it undoes one of those.
    fn note(&mut self, kind: Kind, reverse: Kind, particles: i64, pending: &mut Vec<usize>) {
        let is_reversed =
            |&&own: &&usize| self.events[own].kind == reverse && !self.events[own].is_undone;
        if let Some(&earlier) = pending.iter().rfind(is_reversed) {
            self.events[earlier].is_undone = true;
        } else {
            pending.push(self.events.len());
            self.events.push(Event {
                kind,
                interval: self.intervals.len() - 1,
                particles,
                is_undone: false,
            });
        }
    }

    /// What has happened up to each state but the first. The last events have had less time to be reversed.
    pub fn events(&self) -> Vec<MicelleEvents> {
        let mut intervals = self.intervals.clone();
        for event in self.events.iter().filter(|event| !event.is_undone) {
            let counts = &mut intervals[event.interval];
            match event.kind {
                Kind::Birth => counts.births += 1,
                Kind::Death => counts.deaths += 1,
                Kind::Fission => counts.fissions += 1,
                Kind::Fusion => {
                    counts.fusions += 1;
                    counts.gained_by_fusion += event.particles;
                }
            }
        }
        intervals
    }
}
