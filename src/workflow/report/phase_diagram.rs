//! The phase of each point of a sweep, as a table and on its sheets.

use super::sheet::Sheet;
use super::sweep::{AcrossSweep, Sweep};
use crate::analysis::Phase;
use crate::error::Result;
use crate::render::{Colour, Drawing, Token};
use crate::storage::{OutputDir, Table, cell};
use crate::workflow::analyses::{PHASE, PHASE_TABLE};
use crate::workflow::findings::{AGREEMENT, REPLICAS};

const NAME: &str = "phase_diagram";

/// The last verdicts of the last stage that names phases.
pub struct PhaseDiagram<'a> {
    sweep: &'a Sweep<'a>,
    verdicts: &'a AcrossSweep<'a>,
}

impl<'a> PhaseDiagram<'a> {
    pub const CAPTION: &'static str = "The state that each point has reached from its quench, in this box and time. It need not be the equilibrium.";

    pub fn of(sweep: &'a Sweep<'a>, comparisons: &'a [AcrossSweep<'a>]) -> Option<Self> {
        let verdicts = comparisons
            .iter()
            .rfind(|own| own.first.name == PHASE_TABLE.name)?;
        Some(Self { sweep, verdicts })
    }

    /// The phase that most of a point's replicas have, and the share of the commonest.
    pub fn at(&self, point: usize) -> Option<(Phase, f64)> {
        let name = self.verdicts.versions[point]?.last_words(PHASE)?;
        let phase = Phase::ALL.iter().copied().find(|own| own.name() == name);
        let agreement = self.verdicts.last(point, &format!("{PHASE}{AGREEMENT}"));
        Some((
            phase.unwrap_or(Phase::Unclear),
            agreement.map_or(1.0, |own| own.value),
        ))
    }

    pub fn write(&self, out: &OutputDir) -> Result<()> {
        let own = [
            PHASE,
            "agreement",
            REPLICAS,
            "reason",
            "domain_size",
            "domain_size_error",
        ];
        let mut table = Table::new(self.sweep.dimensions.iter().map(String::as_str).chain(own));
        for (point, coordinates) in self.sweep.coordinates.iter().enumerate() {
            let Some((phase, agreement)) = self.at(point) else {
                continue;
            };
            let (size, replicas) = (
                self.verdicts.last(point, "domain_size"),
                self.sweep.points[point].cases.len(),
            );
            let reason = self.verdicts.versions[point]
                .and_then(|own| own.last_words("reason"))
                .unwrap_or_default();
            let cells = [
                phase.name().to_owned(),
                cell(Some(agreement)),
                replicas.to_string(),
                reason.to_owned(),
            ];
            let sizes = [size.map(|own| own.value), size.and_then(|own| own.error)].map(cell);
            table.push(coordinates.iter().cloned().chain(cells).chain(sizes));
        }
        out.write(&format!("{NAME}.csv"), &table.to_csv())?;
        (Sheet::all(self.sweep).iter()).try_for_each(|sheet| {
            sheet
                .figure(NAME, Self::CAPTION, self.drawing(sheet))
                .write(out)
        })
    }

    pub fn drawing(&self, sheet: &Sheet) -> Drawing {
        let kinds = Vec::from_iter(Phase::ALL.iter().map(|&phase| (phase.name(), token(phase))));
        let mark = |&point: &usize| {
            let (phase, agreement) = self.at(point)?;
            Some((
                Phase::ALL.iter().position(|own| *own == phase)?,
                agreement < 1.0,
            ))
        };
        sheet.map.of_kinds(
            &kinds,
            &Vec::from_iter(sheet.points.iter().map(mark)),
            "replicas disagree",
        )
    }
}

fn token(phase: Phase) -> Token {
    let (corners, colour) = match phase {
        Phase::Solution => (0, Colour::series(5)),
        Phase::Micelles => (0, Colour::SURFACTANT),
        Phase::Worms => (4, Colour::series(2)),
        Phase::Sponge => (6, Colour([20, 90, 50])),
        Phase::OilInWater => (3, Colour::OIL),
        Phase::WaterInOil => (-3, Colour::WATER),
        Phase::Bicontinuous => (5, Colour([136, 68, 170])),
        Phase::Lamellar => (4, Colour::series(3)),
        Phase::Separated => (-5, Colour::series(4)),
        Phase::Unclear => (0, Colour([200, 204, 210])),
    };
    Token { corners, colour }
}
