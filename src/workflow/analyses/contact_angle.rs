//! `contact_angle`: the shape of a droplet on the wall of a slit, or of a meniscus across it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::support::assumptions::{STEADY, no_drift};
use super::support::{
    Analyse, AnalysedRun, Averaging, FittedSteps, Input, PlannedRun, Reads, check_order, with_steps,
};
use crate::analysis::Quantity;
use crate::analysis::continuum::{Averages, ContactAngle, Meniscus, Settling};
use crate::error::{Checked, Result};
use crate::initial::State;
use crate::workflow::findings::{
    Assumption, Caveat, Chart, Dataset, Findings, Plotted, TableLayout, TraceStyle,
};
use crate::workflow::folder::AVERAGES;

pub const REVISION: u32 = 2;
pub const TABLES: &[TableLayout] = &[OUTLINE, MENISCUS, RESULT];
pub const ASSUMPTIONS: &[Assumption] = &[SLIT, PARTIAL_WETTING, ONE_CAP, LARGE_DROPLET, STEADY];

/// The averaged planes are those of a slit.
const SLIT: Assumption = Assumption("slit");
/// The droplet neither spreads over the wall nor leaves it.
const PARTIAL_WETTING: Assumption = Assumption("partial-wetting");
/// The liquid is one spherical cap.
const ONE_CAP: Assumption = Assumption("one-cap");
/// The droplet is large beside its interface, and beside the range of the wall's field.
const LARGE_DROPLET: Assumption = Assumption("large-droplet");

/// On a neutral wall in 3D, the angle is too low by about 75° over the radius, which is notable here.
const LEAST_RADIUS: f64 = 20.0;

const OUTLINE: TableLayout = TableLayout::new("droplet_outline", &["height"]);
const MENISCUS: TableLayout = TableLayout::new("meniscus", &["position"]);
const RESULT: TableLayout = TableLayout::of_a_fit("contact_angle");

/// The angle at which an interface meets the wall of a slit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ContactAngleKeys {
    /// Use the averages after this step. By default the first fifth of the run is left out.
    pub from: Option<u64>,
    /// Use the averages up to this step; by default the last.
    pub to: Option<u64>,
    /// What is fitted; by default a droplet.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shape: Option<Body>,
}

/// The body of liquid in the slit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Body {
    /// A cap of the scarcer liquid on one wall.
    Droplet,
    /// The two ends of one slug of oil, which reaches from wall to wall.
    Meniscus,
}

impl ContactAngleKeys {
    fn steps(&self) -> FittedSteps {
        FittedSteps::new(self.from, self.to, Settling::Fifth)
    }
}

impl Analyse for ContactAngleKeys {
    fn fitted_steps(&self) -> Option<FittedSteps> {
        Some(self.steps())
    }

    fn check_run(&self, run: &AnalysedRun) -> Checked<()> {
        check_order(self.from, self.to)?;
        run.check_averages(Averaging::Planes)
    }

    fn foresee(&self, run: &PlannedRun) -> Vec<Caveat> {
        // A mask, or the file of a state, may hold a slit.
        let is_drawn = matches!(run.quench.state, State::Pattern(_));
        Vec::from_iter((is_drawn && run.solids().is_none()).then(no_slit))
    }

    fn reads(&self) -> Reads {
        Reads::table(AVERAGES)
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let averages = input.averages(self.steps())?;
        if self.shape == Some(Body::Meniscus) {
            return fit_meniscus(&averages, findings);
        }
        let Some(found) = ContactAngle::measure(&averages)? else {
            findings.warn([no_slit()]);
            return Ok(());
        };
        let (name, cap) = (Quantity::from(found.liquid), found.cap);
        findings.warn(caveats(&found, &averages, input)?);

        let mut profile = Dataset::new(OUTLINE);
        for &(height, radius) in &found.outline {
            profile
                .row(&[height])
                .with("radius", radius)
                .with("cap", cap.and_then(|cap| cap.at(height)));
        }
        let chart = Chart::new(
            "droplet_outline",
            Plotted::new("height", "height above the wall (lattice spacings)"),
            "radius of the cut (lattice spacings)",
        )
        .trace(TraceStyle::Points, "radius", "measured")
        .trace(TraceStyle::Fit, "cap", "fitted cap")
        .caption(format!(
            "The mean outline of the droplet of {name}, from its share of each layer."
        ));
        findings.add(profile.chart(chart));

        let mut result = Dataset::new(RESULT);
        let row = (result.row(&[]).with_estimate("angle", found.angle))
            .with_estimate("radius", found.radius);
        with_steps(row, &averages);
        findings.add(result.headline("angle", format!("contact angle of the {name} (degrees)")));
        Ok(())
    }
}

fn fit_meniscus(averages: &Averages, findings: &mut Findings) -> Result<()> {
    let Some(found) = Meniscus::measure(averages)? else {
        findings.warn([no_slit()]);
        return Ok(());
    };
    findings.warn(found.angle.is_none().then(|| {
        PARTIAL_WETTING.fails(
            "One liquid fills a whole layer of the slit, or that has under six, so there is no meniscus.",
            "Quench `lamellae` across the slit's longest side. Unless a liquid wets fully, make that longer.",
        )
    }));
    findings.warn(no_drift(found.drift, "the angle"));

    let mut outline = Dataset::new(MENISCUS);
    for &(y, x) in &found.outline {
        outline
            .row(&[y])
            .with("advance", x)
            .with("circle", found.at(y));
    }
    let across = Plotted::new(
        "position",
        "distance from the middle of the slit (lattice spacings)",
    );
    let chart = Chart::new(
        "meniscus",
        across,
        "advance toward the water (lattice spacings)",
    )
    .trace(TraceStyle::Points, "advance", "measured")
    .trace(TraceStyle::Fit, "circle", "fitted circle")
    .caption("The mean outline of the two menisci, from the oil's share of each layer.");
    findings.add(outline.chart(chart));

    let mut result = Dataset::new(RESULT);
    with_steps(
        result.row(&[]).with_estimate("angle", found.angle),
        averages,
    );
    findings.add(result.headline("angle", "contact angle of the oil (degrees)"));
    Ok(())
}

fn no_slit() -> Caveat {
    SLIT.fails(
        "The averaged planes are not those of a slit, so there is no contact angle.",
        "Quench `solids: {slit: …}`, and average along its axis.",
    )
}

/// Each assumption's caveat, if it fails. A liquid of another shape has only that one.
fn caveats(found: &ContactAngle, averages: &Averages, input: &Input) -> Result<Vec<Caveat>> {
    let name = Quantity::from(found.liquid);
    let wetting = |finding: &str, remedy| {
        vec![PARTIAL_WETTING.fails(format!("The {name} {finding}."), remedy)]
    };
    if found.is_film {
        return Ok(wetting(
            "has spread over the wall, so it has no contact angle",
            "Unless it wets fully, use a wider box.",
        ));
    }
    let seen = input
        .witness(averages)?
        .map(|state| found.misshape(averages, &*state));
    let misshape = (seen.transpose()?.flatten().map(|misshape| misshape.words()))
        .or_else(|| (!found.is_cap).then(|| "has the outline of another shape".to_owned()));
    if let Some(words) = misshape {
        return Ok(vec![ONE_CAP.fails(
            format!("The {name} {words}, so a fit of one cap does not give its angle."),
            "Start from one droplet on one wall, in a box that is wider and higher than it.",
        )]);
    }
    let Some(cap) = found.cap else {
        return Ok(wetting(
            "makes no droplet more than three layers high, so it has no contact angle",
            "Use a larger droplet, or a wall that attracts it less.",
        ));
    };
    if found.has_left_wall() {
        return Ok(wetting(
            "has left the wall, which counts as 180°",
            "Start it on the wall, or use a wall that repels it less.",
        ));
    }
    let small = (cap.radius < LEAST_RADIUS).then(|| {
        LARGE_DROPLET.fails(
            format!(
                "The cap's radius is only {:.1}, so its angle may be several degrees below a large \
                 droplet's.",
                cap.radius
            ),
            format!("Use a radius of {LEAST_RADIUS} or more."),
        )
    });
    Ok(Vec::from_iter(
        small.into_iter().chain(no_drift(found.drift, "the angle")),
    ))
}
