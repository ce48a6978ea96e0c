//! One row of sites, as observers and drivers see it.

use super::tallies::Exchange;
use crate::kernel::isa::{prefetch, prefetch_all};
use crate::lattice::{Director, Headings, Medium, Row, Shape, Site, Species, amphiphiles};
use crate::model::directors::sample_isotropic_director;
use crate::random::{Stream, Streams, uniform};

/// How many rows ahead an inlet asks for its sites.
const ROWS_AHEAD: usize = 4;

/// How many directors it asks for at a time.
const DIRECTORS_AHEAD: usize = 32;

/// A whole line of sites along x.
#[derive(Clone, Copy, Debug)]
pub struct RowView<'a> {
    pub(super) shape: Shape,
    pub(super) y: usize,
    pub(super) z: usize,
    pub(super) row: &'a Row,
    /// Empty if the box has no solids.
    pub(super) media: &'a [Medium],
}

impl<'a> RowView<'a> {
    /// The whole box.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The row's y in the box.
    pub fn y(&self) -> usize {
        self.y
    }

    /// Its z, which is 0 in 2D.
    pub fn z(&self) -> usize {
        self.z
    }

    /// The population of each site, by its x.
    pub fn sites(&self) -> &'a [Site] {
        &self.row.sites
    }

    /// The director of each amphiphile, in site order and then channel order.
    pub fn directors(&self) -> &'a [Director] {
        &self.row.directors
    }

    /// Whether the site at x is solid.
    pub fn is_solid(&self, x: usize) -> bool {
        self.media.get(x).is_some_and(|medium| medium.is_solid())
    }
}

/// What all rows are told when a driver acts on them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Occasion<'a> {
    pub shape: Shape,
    pub step: u64,
    pub streams: Streams,
    pub state: &'a [i64],
}

/// A row that a driver may change. Every change is counted in one of the driver's tallies, so the
/// conservation check of a run still holds.
#[derive(Debug)]
pub struct DrivenRow<'a> {
    pub(super) occasion: &'a Occasion<'a>,
    y: usize,
    z: usize,
    row: &'a mut Row,
    /// The rows that this thread will drive next.
    later: &'a [Row],
    media: &'a [Medium],
    gains: &'a mut [Exchange],
    /// The number of the tally in which changes are counted.
    tally: usize,
    stream: Option<Stream>,
}

impl<'a> DrivenRow<'a> {
    pub(super) fn new(
        occasion: &'a Occasion<'a>,
        (y, z): (usize, usize),
        (row, later): (&'a mut Row, &'a [Row]),
        media: &'a [Medium],
        gains: &'a mut [Exchange],
    ) -> Self {
        Self {
            occasion,
            y,
            z,
            row,
            later,
            media,
            gains,
            tally: 0,
            stream: None,
        }
    }

    /// The row as it is now.
    pub fn view(&self) -> RowView<'_> {
        RowView {
            shape: self.occasion.shape,
            y: self.y,
            z: self.z,
            row: self.row,
            media: self.media,
        }
    }

    /// The step whose collision has just been made.
    pub fn step(&self) -> u64 {
        self.occasion.step
    }

    /// The driver's state, as [`steer`](super::Driver::steer) has left it.
    pub fn state(&self) -> &'a [i64] {
        self.occasion.state
    }

    /// A random number strictly between 0 and 1. The sequence depends on the seed, the step, the
    /// driver's name and the row, and on nothing else.
    pub fn uniform(&mut self) -> f64 {
        uniform(self.stream())
    }

    pub(super) fn stream(&mut self) -> &mut Stream {
        let stream = self.stream.take().unwrap_or_else(|| self.fresh_stream());
        self.stream.insert(stream)
    }

    /// No decomposition cuts a row, so it can draw from the stream of its first site.
    #[inline(always)]
    fn fresh_stream(&self) -> Stream {
        let Occasion { shape, streams, .. } = self.occasion;
        streams.at(shape.index([0, self.y, self.z]))
    }

    /// Counts the changes that follow in the tally with this place among the driver's
    /// [`tallies`](super::Driver::tallies). Each row starts with the first.
    ///
    /// # Panics
    /// If the driver has no such tally.
    pub fn count_in(&mut self, tally: usize) {
        assert!(tally < self.gains.len(), "the driver has no tally {tally}");
        self.tally = tally;
    }

    /// Moves a particle of the site at x, with its director, into an empty channel. Returns false,
    /// and changes nothing, if there is no such particle or no such channel.
    pub fn turn(&mut self, x: usize, from: usize, to: usize) -> bool {
        let site = self.fluid_site(x, from.max(to));
        let Some(species) = site.and_then(|_| self.row.turn(x, from, to)) else {
            return false;
        };
        self.count(species, from, -1);
        self.count(species, to, 1);
        true
    }

    /// Fills or empties a channel of the site at x. A new amphiphile points in a random direction.
    /// Returns false, and changes nothing, if there is no such channel or the site is solid.
    pub fn set(&mut self, x: usize, channel: usize, content: Option<Species>) -> bool {
        let Some(site) = self.fluid_site(x, channel) else {
            return false;
        };
        let place = |row: &Row| amphiphiles(&row.sites[..x]) + site.director_rank(channel);
        let is_amphiphile = |content| content == Some(Species::Surfactant);
        match (is_amphiphile(site.get(channel)), is_amphiphile(content)) {
            (true, false) => drop(self.row.directors.remove(place(self.row))),
            (false, true) => {
                let lattice = self.occasion.shape.lattice();
                let director = sample_isotropic_director(lattice, self.stream()).to_f32();
                self.row.directors.insert(place(self.row), director);
            }
            _ => {}
        }
        self.row.sites[x] = site.with(channel, content);
        for (species, sign) in [(site.get(channel), -1), (content, 1)] {
            (species.into_iter()).for_each(|species| self.count(species, channel, sign));
        }
        true
    }

    /// Gives the particles of the first `sites` other species, in the channels that they have, and
    /// new `director`s. What is made counts in the driver's first tally, and what is taken in its
    /// second. The momentum of those sites leaves by the second, and returns by the first.
    #[inline(always)]
    pub(super) fn recolour(
        &mut self,
        sites: usize,
        new_of: impl Fn(Site, &mut Stream) -> Site,
        director: impl Fn(&mut Stream) -> Director,
    ) {
        let headings = Headings::of(self.occasion.shape.lattice());
        let mut stream = self.stream.take().unwrap_or_else(
            #[inline(always)]
            || self.fresh_stream(),
        );
        // Waiting for memory would take longer than the work. So it asks for the slab of a later row,
        // and little by little for the next one's directors, all of which will have to move.
        if let Some(row) = self.later.get(ROWS_AHEAD) {
            prefetch(&row.sites[0]);
            prefetch(&row.sites[sites - 1]);
        }
        let next = self.later.first().map_or(&[][..], |row| &row.directors);
        let mut parts = next.chunks(DIRECTORS_AHEAD);
        let mut ask = || parts.next().into_iter().for_each(prefetch_all);

        let (mut made, mut taken) = (Exchange::default(), Exchange::default());
        let (mut old_directors, mut new_directors) = (0, 0);
        for site in &mut self.row.sites[..sites] {
            ask();
            let (old, new) = (*site, new_of(*site, &mut stream));
            for (index, species) in Species::ALL.into_iter().enumerate() {
                let (had, has) = (old.mask(species), new.mask(species));
                made.masses[index] += i64::from((has & !had).count_ones());
                taken.masses[index] += i64::from((had & !has).count_ones());
            }
            for (total, own) in made.momentum.iter_mut().zip(headings.momentum(new)) {
                *total += i64::from(own);
            }
            old_directors += old.count(Species::Surfactant) as usize;
            new_directors += new.count(Species::Surfactant) as usize;
            *site = new;
        }
        ask();
        for place in self.row.room_at_start(old_directors, new_directors) {
            ask();
            *place = director(&mut stream);
        }
        taken.momentum = made.momentum;
        (self.gains[0], self.gains[1]) = (self.gains[0] + made, self.gains[1] + -taken);
        self.stream = Some(stream);
    }

    /// The site at x, if it is fluid and has this channel.
    fn fluid_site(&self, x: usize, channel: usize) -> Option<Site> {
        let is_open =
            channel < self.occasion.shape.lattice().channels() && !self.view().is_solid(x);
        self.row.sites.get(x).copied().filter(|_| is_open)
    }

    fn count(&mut self, species: Species, channel: usize, sign: i64) {
        let (gain, hops) = (
            &mut self.gains[self.tally],
            self.occasion.shape.lattice().hops(),
        );
        gain.masses[species as usize - 1] += sign;
        for (momentum, step) in gain.momentum.iter_mut().zip(hops[channel]) {
            *momentum += sign * i64::from(step);
        }
    }
}
