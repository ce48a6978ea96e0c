//! The collision under fields of a caller's choice, and its probabilities.

use std::collections::BTreeMap;

use bytemuck::{Zeroable, zeroed_box};

use super::auxiliary::Dipoles;
use super::collider::Collider;
use super::effective::{EffectiveFields, SiteFields};
use super::exact_sampler::ExactSampler;
use super::orbits::{FamilyTables, set_state, with_set_state};
use super::plain::is_plain;
use super::vector_table::{VectorLines, VectorRow, VectorTable};
use super::{BATCH, bits};
use crate::kernel::step::StepStreams;
use crate::lattice::{Row, Site, amphiphiles};
use crate::model::collision::Family;
use crate::model::{DipoleField, Drives, Fields};

impl Collider {
    /// Collides a row whose sites all have these fields, and the drives that go with them.
    pub fn collide_row(
        &self,
        row: &mut Row,
        fields: &Fields,
        drives: &Drives,
        streams: StepStreams,
        first_site: u64,
    ) {
        let sites = row.sites.clone();
        let mut lines = VectorLines::default();
        let vectors = self.uniform_row(drives, sites.len(), &mut lines);
        self.collide_rows(std::slice::from_mut(row), streams, |collisions, _| {
            let arrived = (&sites[..], amphiphiles(&sites));
            collisions.add(
                0,
                arrived,
                first_site,
                vectors.as_ref(),
                |wanted, effective| {
                    for place in bits(wanted.on_colour) {
                        effective.set(place, self.lattice, &self.model, fields);
                    }
                },
            );
        });
    }

    /// `±β A_i` along a row of sites with the same drives, unless the model expands them.
    fn uniform_row<'a>(
        &self,
        drives: &Drives,
        width: usize,
        lines: &'a mut VectorLines,
    ) -> Option<VectorRow<'a>> {
        (self.model.dipole_field != DipoleField::Expanded).then(|| {
            let vectors = drives.on_dipoles[..self.lattice.channels()].repeat(width);
            lines.fill(self.lattice, self.model.exponent_factor(), &vectors)
        })
    }

    /// Every outcome of one set's collision that can be drawn, with its probability.
    pub fn outcomes(
        &self,
        family: &Family,
        set: usize,
        site: Site,
        fields: &Fields,
        drives: &Drives,
    ) -> Vec<(Site, f64)> {
        let mut effective = EffectiveFields::zeroed();
        effective.set(0, self.lattice, &self.model, fields);
        let mut site_fields = effective.at(self.lattice, 0);
        if let Some(row) = self.uniform_row(drives, 1, &mut VectorLines::default()) {
            let mut table = zeroed_box::<VectorTable>();
            table.gather(self.isa, &(&row, 0), 1, 0);
            site_fields.on_dipoles = table.at(self.lattice, 0);
        }
        self.outcomes_under(family, set, site, &site_fields)
    }

    /// [`outcomes`](Self::outcomes), under given effective fields.
    pub(super) fn outcomes_under(
        &self,
        family: &Family,
        set: usize,
        site: Site,
        site_fields: &SiteFields,
    ) -> Vec<(Site, f64)> {
        let tables = FamilyTables::of(self.lattice, family);
        let mut sites = [site];
        tables.arrange(&mut sites);
        let probabilities: Vec<(u32, f64)> = if is_plain(site) {
            let outcomes = tables.plain.outcomes(set_state(sites[0], set));
            let probability = 1.0 / outcomes.len() as f64;
            outcomes.map(|state| (state, probability)).collect()
        } else {
            let falls = tables.all_swaps();
            let states_of = |(orbit, probability): (u32, f64)| {
                let probability = probability / falls.len() as f64;
                falls
                    .iter()
                    .map(move |&swaps| (tables.member(orbit, swaps), probability))
            };
            let exact = ExactSampler::new(tables, site_fields, sites[0], set);
            exact.probabilities().flat_map(states_of).collect()
        };
        let mut merged = BTreeMap::new();
        for batch in probabilities.chunks(BATCH) {
            let mut outcomes: Vec<Site> = batch
                .iter()
                .map(|&(state, _)| with_set_state(sites[0], set, state))
                .collect();
            tables.restore(&mut outcomes);
            for (outcome, (_, probability)) in outcomes.into_iter().zip(batch) {
                *merged.entry(outcome).or_default() += probability;
            }
        }
        merged.into_iter().collect()
    }
}
