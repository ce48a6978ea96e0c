//! The collision of [plain](super::plain) sites, a batch at a time.

use bytemuck::Zeroable;

use super::collider::Collider;
use super::gathered::{Gathered, Stretch};
use super::plain::{PLAIN_BATCH, Room};
use super::words::Generators;
use crate::lattice::Row;
use crate::random::Streams;

/// Plain sites that wait for their collision, and the working arrays for it.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub struct PlainBatch {
    words: [u64; PLAIN_BATCH],
    generators: Generators<PLAIN_BATCH>,
    room: Room,
    gathered: Gathered<PLAIN_BATCH>,
}

impl PlainBatch {
    /// Takes the sites at some places of a stretch, and collides whenever it is full.
    pub fn add(
        &mut self,
        collider: &Collider,
        streams: Streams,
        stretch: &Stretch,
        mut places: u64,
        rows: &mut [Row],
    ) {
        while places != 0 {
            places ^= collider.isa.run(
                #[inline(always)]
                || self.gathered.take(collider.isa, stretch, places),
            );
            if self.gathered.is_full() {
                self.collide(collider, streams, rows);
            }
        }
    }

    /// Collides the sites, and puts them back into their rows. That empties the batch.
    pub fn collide(&mut self, collider: &Collider, streams: Streams, rows: &mut [Row]) {
        let (isa, gathered) = (collider.isa, &mut self.gathered);
        if gathered.count == 0 {
            return;
        }
        isa.run(
            #[inline(always)]
            || self.generators.start(isa, streams, &gathered.indices),
        );
        for tables in &collider.families {
            isa.run(
                #[inline(always)]
                || self.generators.next_words(isa, &mut self.words),
            );
            isa.run(
                #[inline(always)]
                || {
                    let sites = &mut gathered.sites;
                    tables.arrange(sites);
                    (tables.plain).collide(isa, tables.sets, sites, &self.words, &mut self.room);
                    tables.restore(sites);
                },
            );
        }
        gathered.put_back(isa, rows);
    }
}
