//! The paper's thirteen claims, each with its criterion and its control.
//!
//! The thresholds were fixed before any run that they judge. A claim that misses one is reported as
//! not reproduced; the threshold stays.

use std::f64::consts::TAU;

use super::judgement::Subjects::{Named, Where};
use super::judgement::{Claim, Condition};
use super::samples::{Runs, Sample};
use crate::error::Result;

type Conditions = Result<Vec<Condition>>;

/// The particles per site at which the paper draws its isosurfaces.
const LEVEL: f64 = 5.0;
/// The most that ⟨k⟩ drifts in a steady state. Growth as t^(1/3) gives −0.25.
const STEADY: f64 = 0.05;

pub static CLAIMS: [Claim; 13] = [
    Claim {
        number: 1,
        statement: "A binary quench coarsens: the peak of S(k) grows and moves to small k",
        workflows: &["spinodal"],
        subjects: Named(&["critical"]),
        control: ("spinodal/control", "β = 0"),
        criterion: coarsens,
    },
    Claim {
        number: 2,
        statement: "Surfactant at 0.001 stays as monomers",
        workflows: &["monomers"],
        subjects: Named(&["monomers"]),
        control: ("monomers/control", "surfactant 0.1"),
        criterion: monomers,
    },
    Claim {
        number: 3,
        statement: "Surfactant at 0.006 to 0.012 forms compact micelles of a steady size",
        workflows: &["micelles"],
        subjects: Where(|sample| sample.name != "control"),
        control: ("micelles/control", "β = 0"),
        criterion: micelles,
    },
    Claim {
        number: 4,
        statement: "Surfactant at 0.1 forms worms",
        workflows: &["worms"],
        subjects: Named(&["small", "large"]),
        control: ("worms/control", "β = 0"),
        criterion: worms,
    },
    Claim {
        number: 5,
        statement: "Surfactant at 0.3 forms a sponge, in which both components percolate",
        workflows: &["sponge"],
        subjects: Named(&["sponge"]),
        control: ("sponge/control", "β = 0"),
        criterion: sponge,
    },
    Claim {
        number: 6,
        statement: "Binary lamellae coarsen",
        workflows: &["binary-lamellae"],
        subjects: Named(&["bare"]),
        control: ("binary-lamellae/control", "β = 0"),
        criterion: layers_coarsen,
    },
    Claim {
        number: 7,
        statement: "Monolayers of surfactant keep the lamellae stable",
        workflows: &["ternary-lamellae"],
        subjects: Named(&["coated"]),
        control: ("ternary-lamellae/control", "no surfactant"),
        criterion: layers_last,
    },
    Claim {
        number: 8,
        statement: "Droplets carry surfactant at 0.01 on their surface, and coarsen more slowly",
        workflows: &["droplets"],
        subjects: Named(&["coated"]),
        control: ("droplets/control", "ε = μ = ζ = 0"),
        criterion: slowed_droplets,
    },
    Claim {
        number: 9,
        statement: "Surfactant at 0.21 arrests the droplets",
        workflows: &["swollen"],
        subjects: Named(&["swollen"]),
        control: ("swollen/control", "no surfactant"),
        criterion: arrested,
    },
    Claim {
        number: 10,
        statement: "The bicontinuous phase is arrested, with oil and water both percolating",
        workflows: &["bicontinuous"],
        subjects: Named(&["microemulsion"]),
        control: ("bicontinuous/control", "no surfactant"),
        criterion: bicontinuous,
    },
    Claim {
        number: 11,
        statement: "Without interactions, the vesicle's label is gone in ten steps",
        workflows: &["label"],
        subjects: Named(&["label"]),
        control: ("label/control", "α = 1"),
        criterion: label_is_gone,
    },
    Claim {
        number: 12,
        statement: "With interactions the vesicle lasts far longer, and breaks up by holes or into micelles",
        workflows: &["vesicle", "label"],
        subjects: Named(&["mu", "epsilon", "zeta"]),
        control: ("label/label", "the label"),
        criterion: lasts_and_breaks,
    },
    Claim {
        number: 13,
        statement: "S(k) is strongly peaked for 0.75 < μ < 2 and 0.25 < ε < 2",
        workflows: &["couplings", "couplings-control"],
        subjects: Where(|Sample { model, .. }| {
            0.75 < model.mu && model.mu < 2.0 && 0.25 < model.epsilon && model.epsilon < 2.0
        }),
        control: ("couplings-control/control", "β = 0"),
        criterion: strongly_peaked,
    },
];

fn coarsens(sample: &Sample, _: &Runs) -> Conditions {
    let height = sample.history("measure/mean_k", "peak_s")?;
    let place = sample.history("measure/mean_k", "peak_k")?;
    let growths = height.0.windows(2).map(|pair| pair[1].1 / pair[0].1);
    let least_growth = growths.fold(f64::NAN, f64::min);
    Ok(vec![
        Condition::at_least(
            "least growth of the peak in a fifth of the run",
            least_growth,
            1.05,
        ),
        Condition::at_least("height of the peak, last over first", height.ratio(), 2.0),
        Condition::at_most("k of the peak, last over first", place.ratio(), 0.8),
    ])
}

fn monomers(sample: &Sample, _: &Runs) -> Conditions {
    let k = sample.mean_k("surfactant")?;
    Ok(vec![
        Condition::at_most(CLUMPING, clumping(sample)?, 1.5),
        Condition::between(
            "late ⟨k⟩ over that of the random start",
            k.late() / k.first(),
            0.9,
            1.1,
        ),
    ])
}

fn micelles(sample: &Sample, _: &Runs) -> Conditions {
    let last = |column| {
        sample
            .history("measure/clusters", column)
            .map(|history| history.last())
    };
    Ok(vec![
        Condition::at_least(CLUMPING, clumping(sample)?, 2.0),
        steady(sample, "surfactant")?,
        Condition::at_least(
            "share of the surfactant in clusters",
            last("particle_share")?,
            1.0 / 3.0,
        ),
        Condition::at_most(
            "mean aspect ratio of the clusters",
            last("aspect_ratio")?,
            2.0,
        ),
        Condition::at_most(
            "share of the clusters that percolates",
            last("percolating_share")?,
            0.0,
        ),
    ])
}

fn worms(sample: &Sample, _: &Runs) -> Conditions {
    let share = sample.history("measure/clusters", "particle_share")?;
    let sites = sample.clusters("measure", "sites")?;
    let anisotropy = sample.clusters("measure", "anisotropy")?;
    let end = share.last_step();
    // A disc has κ² = 1/4, and a rod more. A cluster that percolates has none.
    let long = (sites.all_at(end).zip(anisotropy.all_at(end)))
        .filter(|&(_, anisotropy)| anisotropy.is_nan() || anisotropy > 0.25);
    let long = long.map(|(sites, _)| sites).sum::<f64>() / sites.all_at(end).sum::<f64>();
    Ok(vec![
        Condition::at_least("share of the surfactant in clusters", share.last(), 0.25),
        Condition::at_least(
            "share of the clusters that is elongated or percolates",
            long,
            0.5,
        ),
        steady(sample, "surfactant")?,
    ])
}

fn sponge(sample: &Sample, _: &Runs) -> Conditions {
    Ok(vec![
        Condition::at_least(CLUMPING, clumping(sample)?, 2.0),
        percolates(
            "axes along which the surfactant percolates",
            sample,
            "measure",
        )?,
        percolates("axes along which the water percolates", sample, "water")?,
        steady(sample, "surfactant")?,
    ])
}

fn layers_coarsen(sample: &Sample, _: &Runs) -> Conditions {
    Ok(vec![
        Condition::at_most(AMPLITUDE, amplitude_left(sample)?, 0.5),
        Condition::at_most(
            "⟨k⟩, last over first",
            sample.mean_k("colour")?.ratio(),
            0.8,
        ),
    ])
}

fn layers_last(sample: &Sample, _: &Runs) -> Conditions {
    Ok(vec![Condition::at_least(
        AMPLITUDE,
        amplitude_left(sample)?,
        0.75,
    )])
}

fn slowed_droplets(sample: &Sample, runs: &Runs) -> Conditions {
    let (k, bare) = (
        sample.mean_k("colour")?,
        runs.sample("droplets/bare")?.mean_k("colour")?,
    );
    let step = bare.last_step();
    let share = sample.history("measure/adsorption", "share")?.at(step);
    let enrichment = sample.history("measure/adsorption", "enrichment")?.at(step);
    let delay = k.mean(step / 2.0, step) / bare.mean(step / 2.0, step);
    Ok(vec![
        Condition::at_least("share of the surfactant at the interface", share, 0.5),
        Condition::at_least("its density there over that in the box", enrichment, 2.0),
        Condition::at_least("⟨k⟩ over that with no surfactant", delay, 1.1),
        Condition::at_most(DRIFT, k.drift(), -STEADY),
    ])
}

fn arrested(sample: &Sample, _: &Runs) -> Conditions {
    // Domains that fill the box stop growing too, and a random mixture has ⟨k⟩ = 1.6.
    let size = Condition::between("late ⟨k⟩", sample.mean_k("colour")?.late(), 0.5, 1.4);
    Ok(vec![steady(sample, "colour")?, size])
}

fn bicontinuous(sample: &Sample, runs: &Runs) -> Conditions {
    let mut conditions = arrested(sample, runs)?;
    conditions.push(percolates(
        "axes along which the oil percolates",
        sample,
        "measure",
    )?);
    conditions.push(percolates(
        "axes along which the water percolates",
        sample,
        "water",
    )?);
    Ok(conditions)
}

fn label_is_gone(sample: &Sample, _: &Runs) -> Conditions {
    let peak = sample
        .history("measure/profile_amplitude", "peak")?
        .at(10.0);
    Ok(vec![Condition::at_most(
        "peak of the radial profile at step 10",
        peak,
        LEVEL,
    )])
}

fn lasts_and_breaks(sample: &Sample, runs: &Runs) -> Conditions {
    let peak = sample.history("measure/profile_amplitude", "peak")?;
    let label = runs
        .sample("label/label")?
        .history("measure/profile_amplitude", "peak")?;
    let end = peak.last_step();
    let lead = peak.at(end / 2.0) / label.at(end / 2.0);
    let share = sample.history("shell/clusters", "particle_share")?.last();
    // The largest body of water is the one outside.
    let water = sample.clusters("water", "sites")?;
    let enclosed = |step| water.all_at(step).nth(1).unwrap_or(0.0);
    Ok(vec![
        Condition::at_least(
            "peak of the radial profile over the label's, half-way",
            lead,
            1.5,
        ),
        Condition::at_least("share of the shell's particles in clusters", share, 0.5),
        Condition::at_most(
            "enclosed water, last over first",
            enclosed(end) / enclosed(0.0),
            0.1,
        ),
    ])
}

fn strongly_peaked(sample: &Sample, _: &Runs) -> Conditions {
    let shell_width = TAU / sample.shape.size()[0] as f64;
    let shell = sample.history("measure/mean_k", "peak_k")?.last() / shell_width;
    Ok(vec![
        Condition::at_least(
            "peak of S(k) over the S of a random mixture",
            peak_height(sample)?,
            5.0,
        ),
        Condition::at_least("shell of the peak", shell.round(), 2.0),
    ])
}

/// The last peak of S(k), over the S of the random start, which is flat at the variance.
pub fn peak_height(sample: &Sample) -> Result<f64> {
    let random = sample.history("measure/mean_k", "variance")?.first();
    Ok(sample.history("measure/mean_k", "peak_s")?.last() / random)
}

const CLUMPING: &str = "variance over mean of the surfactant";

fn clumping(sample: &Sample) -> Result<f64> {
    Ok(sample
        .history("measure/mean_k", "variance_over_mean")?
        .last())
}

const AMPLITUDE: &str = "amplitude of the layers, last over first";

pub fn amplitude_left(sample: &Sample) -> Result<f64> {
    Ok(sample
        .history("measure/profile_amplitude", "amplitude")?
        .ratio())
}

const DRIFT: &str = "drift of ⟨k⟩";

fn steady(sample: &Sample, field: &str) -> Result<Condition> {
    Ok(Condition::between(
        DRIFT,
        sample.mean_k(field)?.drift(),
        -STEADY,
        STEADY,
    ))
}

/// That the clusters of the analysis `stage` end up percolating along all three axes.
fn percolates(what: &'static str, sample: &Sample, stage: &str) -> Result<Condition> {
    let mut axes = 0.0;
    for column in ["percolates_x", "percolates_y", "percolates_z"] {
        axes += sample.history(&format!("{stage}/clusters"), column)?.last();
    }
    Ok(Condition::at_least(what, axes, 3.0))
}
