//! A state from a caller's own arrays, and its fields as arrays. In each, x runs fastest.

use super::Simulation;
use crate::analysis::{Field, Quantity, RockSurvey, diagonal_gaps_words};
use crate::error::{Error, Result};
use crate::initial::{bring_to_rest, empty_solids};
use crate::lattice::{
    Block, Director, Headings, Medium, Region, Row, Shape, Site, Vector, amphiphiles,
};
use crate::model::moments::total_director;
use crate::storage::UNIT_TOLERANCE;

impl Simulation {
    /// A state at step 0 from a population for each site, and a unit director for each amphiphile,
    /// in site order and then channel order. These are the arrays of a checkpoint.
    ///
    /// # Errors
    /// If a length is wrong, a site uses channels that the lattice lacks, or a director is not a
    /// unit vector in the lattice's space. The message has the index.
    pub fn from_arrays(
        shape: Shape,
        sites: &[Site],
        directors: &[Director],
        seed: u64,
    ) -> Result<Self> {
        let lattice = shape.lattice();
        check_length("sites", sites.len(), shape.sites(), "site")?;
        if let Some(index) = sites.iter().position(|site| !site.fits(lattice)) {
            return Err(Error::Input(format!(
                "sites[{index}] has stray high bits; the lattice has {} channels of two bits",
                lattice.channels()
            )));
        }
        check_length(
            "directors",
            directors.len(),
            amphiphiles(sites) as u64,
            "amphiphile",
        )?;
        let is_sound = |director: &Director| {
            (Vector::from(*director).norm() - 1.0).abs() <= UNIT_TOLERANCE
                && (lattice.dimensions() == 3 || director[2] == 0.0)
        };
        if let Some(index) = directors.iter().position(|director| !is_sound(director)) {
            return Err(Error::Input(format!(
                "directors[{index}] = {:?} is not a unit vector, with z = 0 in 2D; divide it by \
                 its length",
                directors[index]
            )));
        }

        let mut left = directors;
        let row = |sites: &[Site]| {
            let own;
            (own, left) = left.split_at(amphiphiles(sites));
            Row::new(sites.to_vec(), own)
        };
        let block = Block {
            shape,
            region: Region::whole(&shape),
            rows: sites.chunks(shape.size()[0]).map(row).collect(),
            media: Vec::new(),
        };
        Ok(Self::of_block(block, seed))
    }

    /// Makes each site that has a wall colour solid, and removes its particles. Above 0 oil wets a
    /// wall, and below 0 water does. The other sites stay as they are.
    ///
    /// # Errors
    /// If there is not one entry for each site, or a colour is beyond the number of channels.
    pub fn add_solids(&mut self, wall_colours: &[Option<i8>]) -> Result<()> {
        let (shape, block) = (self.shape(), &mut self.0.block);
        check_length("wall_colours", wall_colours.len(), shape.sites(), "site")?;
        let most = shape.lattice().channels();
        let is_too_large =
            |colour: &Option<i8>| usize::from(colour.unwrap_or(0).unsigned_abs()) > most;
        if let Some(index) = wall_colours.iter().position(is_too_large) {
            return Err(Error::Input(format!(
                "wall_colours[{index}] is out of range; give a colour from -{most} to {most}"
            )));
        }
        if wall_colours.iter().any(Option::is_some) {
            block.media.resize(wall_colours.len(), Medium::FLUID);
            for (medium, colour) in block.media.iter_mut().zip(wall_colours) {
                *medium = colour.map_or(*medium, Medium::solid);
            }
            empty_solids(block);
            let mut rock = RockSurvey::new(shape);
            rock.add(&block.media);
            if let gaps @ 1.. = rock.finish().diagonal_gaps {
                log::warn!("{}", diagonal_gaps_words("the solids", gaps));
            }
            self.0.walls = None;
        }
        Ok(())
    }

    /// Makes the total momentum exactly zero, as a quench's `at_rest` does. A few particles move to
    /// other channels of their own sites.
    pub fn bring_to_rest(&mut self) {
        let (seed, step) = (self.seed(), self.step());
        bring_to_rest(&mut self.0.block, seed, step, <[i64]>::to_vec);
    }

    /// The population of each site.
    pub fn populations(&self) -> Vec<Site> {
        self.sites().map(|(site, _)| site).collect()
    }

    /// The director of each amphiphile, in site order and then channel order.
    pub fn directors(&self) -> Vec<Director> {
        self.0
            .block
            .rows
            .iter()
            .flat_map(|row| &row.directors)
            .copied()
            .collect()
    }

    /// A quantity at each site. The field knows the solids, and every [analysis](crate::analysis)
    /// takes it.
    pub fn field(&self, quantity: Quantity) -> Field {
        Field::of_block(&self.0.block, quantity)
    }

    /// The sum of each site's unit directors, eq. (6).
    pub fn director_field(&self) -> Field<Director> {
        self.field_of(|_, directors| total_director(directors).to_f32())
    }

    /// The Cartesian momentum of each site.
    pub fn momentum_field(&self) -> Field<[f32; 3]> {
        let lattice = self.shape().lattice();
        let headings = Headings::of(lattice);
        self.field_of(|site, _| {
            lattice
                .embed(headings.momentum(site).map(f64::from))
                .to_f32()
        })
    }

    fn field_of(&self, value: impl Fn(Site, &[Director]) -> [f32; 3]) -> Field<[f32; 3]> {
        let values = self.sites().map(|(site, directors)| value(site, directors));
        let solid = self.0.block.media.iter().map(|medium| medium.is_solid());
        Field::new(self.shape(), values.collect()).with_solids(solid.collect())
    }
}

fn check_length(array: &str, found: usize, needed: u64, each: &str) -> Result<()> {
    if found as u64 == needed {
        return Ok(());
    }
    Err(Error::Input(format!(
        "{array} has {found} entries; give one for each {each}, which is {needed}"
    )))
}
