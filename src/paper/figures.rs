//! The paper's figures: the runs that each needs, and what it shows of them.

use super::graphs::{self, Curves, Graph};
use super::samples::Runs;
use crate::error::Result;

/// One figure of the paper, or the map of its search for couplings.
pub struct PaperFigure {
    /// Its number, or `map`.
    pub name: &'static str,
    pub title: &'static str,
    /// The workflows that it and its claims read.
    pub workflows: &'static [&'static str],
    /// The numbers of the claims that it illustrates.
    pub claims: &'static [usize],
    pub panels: &'static [Panel],
}

/// A part of a figure, with the end of its files' names.
pub struct Panel(pub &'static str, pub PanelContent);

pub enum PanelContent {
    Pictures(Pictures),
    Curves(Curves),
    Graph(fn(&Runs) -> Result<Graph>),
}

/// The pictures that a workflow has drawn of one view.
pub struct Pictures {
    /// The start of the caption.
    pub lead: &'static str,
    /// `WORKFLOW/CASE`.
    pub sample: &'static str,
    /// Their name in the workflow.
    pub film: &'static str,
    /// The steps that the figure shows, besides the last that was drawn.
    pub earlier: &'static [u64],
}

const fn pictures(
    lead: &'static str,
    sample: &'static str,
    film: &'static str,
    earlier: &'static [u64],
) -> PanelContent {
    PanelContent::Pictures(Pictures {
        lead,
        sample,
        film,
        earlier,
    })
}

impl PaperFigure {
    /// Such as `Figure 3`.
    pub fn label(&self) -> String {
        match self.name {
            "map" => "The map".to_owned(),
            number => format!("Figure {number}"),
        }
    }

    /// The name of a panel's files, less the step and the extension.
    pub fn stem(&self, Panel(name, _): &Panel) -> String {
        format!("figure-{:0>2}-{name}", self.name)
    }
}

const LAYERS: Curves = Curves {
    caption: "The amplitude of the colour's wave across the layers.",
    table: "measure/profile_amplitude",
    column: "amplitude",
    axis: "amplitude (colour per site)",
    samples: &[],
};

#[rustfmt::skip]
pub static FIGURES: [PaperFigure; 14] = [
    PaperFigure {
        name: "1",
        title: "Oil and water separate",
        workflows: &["binary"],
        claims: &[],
        panels: &[Panel("interface", pictures("A critical quench.", "binary", "interface", &[200, 400, 600]))],
    },
    PaperFigure {
        name: "2",
        title: "The structure factor of a critical quench",
        workflows: &["spinodal"],
        claims: &[1],
        panels: &[Panel("structure-factor", PanelContent::Graph(graphs::structure_factor))],
    },
    PaperFigure {
        name: "3",
        title: "Spherical micelles",
        workflows: &["micelles"],
        claims: &[3],
        panels: &[
            Panel("small", pictures("Surfactant 0.008.", "micelles/at-8-per-mille", "micelles", &[])),
            Panel("large", pictures("Surfactant 0.008.", "micelles/at-8-per-mille-large", "micelles", &[])),
        ],
    },
    PaperFigure {
        name: "4",
        title: "From monomers to a sponge",
        workflows: &["monomers", "micelles", "worms", "sponge"],
        claims: &[2],
        panels: &[Panel("mean-k", PanelContent::Curves(Curves {
            caption: "The mean wave number of the surfactant in water, at four reduced densities.",
            table: "evolve/observables",
            column: "mean_k_surfactant",
            axis: "⟨k⟩ of the surfactant (per lattice spacing)",
            samples: &[
                ("monomers/monomers", "surfactant 0.001"),
                ("micelles/at-10-per-mille-large", "surfactant 0.01"),
                ("worms/large", "surfactant 0.1"),
                ("sponge/sponge", "surfactant 0.3"),
            ],
        }))],
    },
    PaperFigure {
        name: "5",
        title: "Wormlike micelles",
        workflows: &["worms"],
        claims: &[4],
        panels: &[Panel("surfactant", pictures("Surfactant 0.1.", "worms/small", "surfactant", &[]))],
    },
    PaperFigure {
        name: "6",
        title: "The sponge phase",
        workflows: &["sponge"],
        claims: &[5],
        panels: &[Panel("surfactant", pictures("Surfactant 0.3.", "sponge/sponge", "surfactant", &[]))],
    },
    PaperFigure {
        name: "7",
        title: "Binary lamellae",
        workflows: &["binary-lamellae"],
        claims: &[6],
        panels: &[
            Panel("layers", pictures("Layers four sites wide.", "binary-lamellae/bare", "layers", &[0])),
            Panel("amplitude", PanelContent::Curves(Curves {
                samples: &[("binary-lamellae/bare", "β = 1"), ("binary-lamellae/control", "β = 0")],
                ..LAYERS
            })),
        ],
    },
    PaperFigure {
        name: "8",
        title: "Ternary lamellae",
        workflows: &["ternary-lamellae"],
        claims: &[7],
        panels: &[
            Panel("layers", pictures("Layers with monolayers.", "ternary-lamellae/coated", "layers", &[0])),
            Panel("amplitude", PanelContent::Curves(Curves {
                samples: &[
                    ("ternary-lamellae/coated", "4 wide, with monolayers"),
                    ("ternary-lamellae/control", "4 wide, bare"),
                    ("ternary-lamellae/wider", "5 wide, bare"),
                ],
                ..LAYERS
            })),
        ],
    },
    PaperFigure {
        name: "9",
        title: "Droplets of oil in water",
        workflows: &["droplets"],
        claims: &[8],
        panels: &[
            Panel("oil", pictures("Oil 0.05, surfactant 0.01.", "droplets/coated", "oil", &[])),
            Panel("surfactant", pictures("The same run.", "droplets/coated", "surfactant", &[])),
        ],
    },
    PaperFigure {
        name: "10",
        title: "Surfactant slows and arrests the separation",
        workflows: &["binary", "droplets", "swollen", "bicontinuous"],
        claims: &[],
        panels: &[Panel("mean-k", PanelContent::Curves(Curves {
            caption: "The mean wave number of the colour. It falls as domains grow.",
            table: "evolve/observables",
            column: "mean_k_colour",
            axis: "⟨k⟩ of the colour (per lattice spacing)",
            samples: &[
                ("binary", "binary"),
                ("droplets/coated", "droplets"),
                ("swollen/swollen", "swollen worms"),
                ("bicontinuous/microemulsion", "bicontinuous"),
                ("droplets/bare", "droplets, no surfactant"),
            ],
        }))],
    },
    PaperFigure {
        name: "11",
        title: "The bicontinuous microemulsion",
        workflows: &["bicontinuous"],
        claims: &[10],
        panels: &[
            Panel("water", pictures("Oil, surfactant and water as 0.83 : 1 : 0.83.", "bicontinuous/microemulsion", "water", &[])),
            Panel("surfactant", pictures("The same run.", "bicontinuous/microemulsion", "surfactant", &[])),
            Panel("oil", pictures("The same run.", "bicontinuous/microemulsion", "oil", &[])),
        ],
    },
    PaperFigure {
        name: "12",
        title: "Swollen micelles",
        workflows: &["swollen"],
        claims: &[9],
        panels: &[
            Panel("oil", pictures("Oil 0.05, surfactant 0.21.", "swollen/swollen", "oil", &[])),
            Panel("surfactant", pictures("The same run.", "swollen/swollen", "surfactant", &[])),
        ],
    },
    PaperFigure {
        name: "13",
        title: "A vesicle",
        workflows: &["vesicle", "label"],
        claims: &[11, 12],
        panels: &[
            Panel("mu", pictures("μ = 1, ε = ζ = 0.01.", "vesicle/mu", "shell", &[0])),
            Panel("epsilon", pictures("ε = 1, μ = ζ = 0.01.", "vesicle/epsilon", "shell", &[])),
            Panel("zeta", pictures("ζ = 1, μ = ε = 0.01.", "vesicle/zeta", "shell", &[])),
            Panel("label", pictures("The shell as oil, with α = 0.", "label/label", "shell", &[10])),
            Panel("peak", PanelContent::Curves(Curves {
                caption: "The greatest density of the shell's species, averaged over directions from the centre.",
                table: "measure/profile_amplitude",
                column: "peak",
                axis: "peak of the radial profile (particles per site)",
                samples: &[
                    ("vesicle/mu", "μ = 1"),
                    ("vesicle/epsilon", "ε = 1"),
                    ("vesicle/zeta", "ζ = 1"),
                    ("label/label", "label, α = 0"),
                ],
            })),
        ],
    },
    PaperFigure {
        name: "map",
        title: "The search for couplings",
        workflows: &["couplings", "couplings-control"],
        claims: &[13],
        panels: &[Panel("peak", PanelContent::Graph(graphs::coupling_map))],
    },
];
