//! `surface_tension` and `laplace`: the tension of flat interfaces, and the pressure in a droplet.

use super::{Settling, Windows};
use crate::analysis::continuum::{
    DropletProfile, Means, Slabs, Window, block_mean, jackknife, normal_and_tangential,
    with_oil_centred,
};
use crate::error::Result;
use crate::lattice::{Lattice, Layers};
use crate::workflow::results::{Chart, Dataset, Findings, NewRow, Relation, TraceStyle};
use crate::workflow::spec::analysis::{Laplace, SurfaceTension};
use crate::workflow::stages::analysis::{Analyse, Input};

impl Analyse for SurfaceTension {
    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let record = Windows::read(input, self.span(), Settling::FirstFifth)?;
        let (lattice, layers) = (input.stage.shape.lattice(), self.span().layers());
        let slabs: Vec<_> = (record
            .0
            .iter()
            .map(|w| Slabs::of(lattice, &layers, &w.bins)))
        .collect();
        let mean = |of: fn(&Slabs) -> f64| block_mean(&Vec::from_iter(slabs.iter().map(of)));
        if slabs.iter().all(|window| window.interfaces == 0) {
            findings.notes.push("The averaged planes show no layers of oil and water: they have mixed, or lie another way.".to_owned());
        } else if slabs
            .iter()
            .any(|window| window.interfaces != slabs[0].interfaces)
        {
            findings.notes.push("The number of interfaces changes with time, so the tension is not that of steady, flat ones.".to_owned());
        }
        let has_solids = record.has_solids(input.stage.shape);
        if has_solids {
            findings
                .notes
                .push("The box has solids, whose own tensions are part of this one.".to_owned());
        }
        findings.add(pressure_profile(lattice, &layers, &record, !has_solids));

        let mut result = Dataset::new("surface_tension", &[]);
        let row = (result
            .row(&[])
            .with_estimate("tension", mean(|s| s.tension)))
        .with_estimate("coverage", mean(|s| s.coverage))
        .with_estimate("order", mean(|s| s.order))
        .with("interfaces", mean(|s| s.interfaces as f64).map(|n| n.value));
        record.state_steps(row);
        let isotherm = Relation::new(
            "tension_against_coverage",
            &["monolayers", "surfactant"],
            ("coverage", "coverage (amphiphiles on a unit of interface)"),
            ("tension", "surface tension σ"),
        );
        findings.add(
            result
                .headline("tension", "surface tension σ")
                .relation(isotherm),
        );
        Ok(())
    }
}

fn with_composition<'a>(row: NewRow<'a>, means: &Means) -> NewRow<'a> {
    let [oil, water, surfactant] = means.densities;
    row.with("oil", oil)
        .with("water", water)
        .with("surfactant", surfactant)
}

fn composition(name: &str, x: (&str, &str)) -> Chart {
    Chart::new(name, x, "particles per site").species_lines("")
}

/// The mean profile across the layers. They are followed if they `drift`, as they do without solids.
fn pressure_profile(lattice: Lattice, layers: &Layers, record: &Windows, drift: bool) -> Dataset {
    let centred: Vec<_> = record
        .0
        .iter()
        .map(|w| {
            if drift {
                with_oil_centred(layers, w)
            } else {
                w.clone()
            }
        })
        .collect();
    let mut profile = Dataset::new("pressure_profile", &["position"]);
    let pooled = Window::pooled(&Vec::from_iter(&centred));
    for (layer, means) in pooled
        .iter()
        .enumerate()
        .filter(|(_, means)| means.sites > 0.0)
    {
        let [normal, tangential] = normal_and_tangential(lattice, layers, means);
        let row = (profile.row(&[layer as f64 * layers.spacing()]))
            .with("normal", normal)
            .with("tangential", tangential)
            .with("difference", normal - tangential);
        with_composition(row, means);
    }
    let x = ("position", "distance across the layers (lattice spacings)");
    let stress = Chart::new("pressure_profile", x, "normal less tangential pressure")
        .line("difference", "")
        .caption("The pressure across the layers less that within them. The area under each peak is the surface tension.");
    let layers = composition("layer_composition", x).caption(if drift {
        "The mean composition of the layers, with the oil moved to the middle in each window."
    } else {
        "The mean composition of the layers' fluid sites."
    });
    profile.chart(stress).chart(layers)
}

impl Analyse for Laplace {
    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let record = Windows::read(input, self.span(), Settling::FirstFifth)?;
        let (lattice, windows) = (input.stage.shape.lattice(), record.windows());
        let shells = Window::pooled(&windows);
        let droplet = DropletProfile::of(lattice, &shells);
        if droplet.is_none() {
            findings.notes.push(
                "The shells show no droplet with bulk liquid inside and outside it, so there is no \
                 pressure jump. Give it a radius of 5 or more, in a box at least 8 sites wider than it.".to_owned(),
            );
        }

        if record.has_solids(input.stage.shape) {
            findings.notes.push(
                "The box has solids. The radius and the tension hold only for a droplet that is clear of them.".to_owned(),
            );
        }

        let mut profile = Dataset::new("droplet_profile", &["radius"]);
        for (r, means) in shells
            .iter()
            .enumerate()
            .filter(|(_, means)| means.sites > 0.0)
        {
            let pressure = jackknife(&windows, |part| {
                Some(Means::over(part.iter().map(|w| &w.bins[r])).scalar_pressure(lattice))
            });
            let level = droplet.map(|d| d.pressures[usize::from(r as f64 > d.radius)]);
            with_composition(
                profile
                    .row(&[r as f64])
                    .with_estimate("pressure", pressure)
                    .with("bulk", level),
                means,
            );
        }
        let x = ("radius", "distance from the centre (lattice spacings)");
        let pressure = Chart::new("droplet_pressure", x, "pressure")
            .trace(TraceStyle::Points, "pressure", "measured")
            .trace(TraceStyle::Fit, "bulk", "bulk means")
            .caption("The pressure in shells that follow the droplet's centre of mass.");
        let layers =
            composition("droplet_composition", x).caption("The composition of those shells.");
        findings.add(profile.chart(pressure).chart(layers));

        let measure = |of: fn(&DropletProfile) -> f64| {
            jackknife(&windows, |part| {
                Some(of(&DropletProfile::of(lattice, &Window::pooled(part))?))
            })
        };
        let mut result = Dataset::new("laplace", &[]);
        let row = (result
            .row(&[])
            .with_estimate("tension", measure(|d| d.pressure_jump() / d.curvature)))
        .with_estimate("pressure_jump", measure(DropletProfile::pressure_jump))
        .with_estimate("radius", measure(|d| d.radius))
        .with_estimate("curvature", measure(|d| d.curvature));
        record.state_steps(row);
        let curvature = format!(
            "curvature {}/R (per lattice spacing)",
            lattice.dimensions() - 1
        );
        let law = Relation::new(
            "laplace_law",
            &["radius"],
            ("curvature", &curvature),
            ("pressure_jump", "pressure jump"),
        );
        findings.add(
            result
                .headline("tension", "surface tension σ")
                .relation(law.proportional("tension")),
        );
        Ok(())
    }
}
