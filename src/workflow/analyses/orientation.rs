//! `orientation`: which way a pattern is aligned, and its scattering patterns.

use std::f64::consts::PI;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::support::{Analyse, Input, Reads};
use crate::analysis::{Orientation, Quantity, Transform};
use crate::error::Result;
use crate::lattice::{Shape, Vector};
use crate::render::ScatteringPatterns;
use crate::workflow::findings::{
    Ambiguity, Assumption, Chart, Dataset, Film, Findings, TableLayout,
};

pub const REVISION: u32 = 2;
pub const TABLES: &[TableLayout] = &[HISTORY];
pub const ASSUMPTIONS: &[Assumption] = &[WAVES, ONE_AXIS];

/// The field has waves among those that count.
const WAVES: Assumption = Assumption("waves");
/// One axis of the last snapshot stands out.
const ONE_AXIS: Assumption = Assumption("one-axis");

/// Below this order a pattern is as good as isotropic, and needs no axis.
const LEAST_ORDER: f64 = 0.2;
/// Two axes are rivals if the weaker has this share of the other's order.
const RIVAL: f64 = 0.8;

const HISTORY: TableLayout = TableLayout::new("orientation", &["step"]);

/// The second moment of s(k), with its order parameter and axis, and pictures of s(k).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct OrientationKeys {
    /// The field to transform.
    #[serde(default)]
    pub field: Quantity,
    /// The longest wave vector that counts and is drawn; by default π.
    #[schemars(range(max = 3.15), extend("exclusiveMinimum" = 0))]
    pub up_to: Option<f64>,
}

/// The name of the pictures.
pub const FILM: &str = "scattering";

const AXES: [&str; 3] = ["x", "y", "z"];

/// The three planes, of which a 2D box has the first.
const PLANES: [[usize; 2]; 3] = [[0, 1], [0, 2], [1, 2]];

impl Analyse for OrientationKeys {
    fn reads(&self) -> Reads {
        Reads::transform(self.field)
    }

    fn analyse(&self, input: &Input, findings: &mut Findings) -> Result<()> {
        let (field, limit) = (self.field, self.up_to.unwrap_or(PI));
        let caption = format!(
            "The structure factor s(k) of the {field} in the planes through k = 0, as a beam across \
             each plane would show it."
        );
        let film = Film::new(FILM, caption, input.steps.clone());
        let mut history = Dataset::new(HISTORY);
        input.tabulate([&mut history], |fields, [history]| {
            let found = Orientation::of_transform(&Transform::read(fields, field)?, limit);
            let of = |part: &dyn Fn(&Orientation) -> f64| found.as_ref().map(part);
            let mut row = history
                .row(&[fields.step() as f64])
                .with("order", of(&|o| o.order));
            for (a, name) in AXES.iter().enumerate() {
                row = row.with(&format!("axis_{name}"), of(&|o| o.axis.0[a]));
            }
            for [a, b] in [[0, 0], [1, 1], [2, 2]].into_iter().chain(PLANES) {
                let column = format!("moment_{}{}", AXES[a], AXES[b]);
                row = row.with(&column, of(&|o| o.moment.0[a].0[b]));
            }
            row.with(
                "opposite_order",
                found.as_ref().and_then(|found| found.opposite_order),
            );
            let patterns = patterns(found.as_ref(), input.shape, limit);
            input.keep_frame(&film, fields.step(), patterns.drawing().png());
            Ok(())
        })?;

        if (0..history.len()).all(|row| history.get(row, "order").is_none()) {
            findings.warn([WAVES.fails(
                format!("The {field} has no wave that is longer than 2π/`up_to`, so it has no orientation."),
                "Raise `up_to`, or choose a `field` that varies.",
            )]);
        }
        if let Some((order, rival)) = history.last("order").zip(history.last("opposite_order"))
            && order.value.abs() > LEAST_ORDER
            && rival.value.abs() > RIVAL * order.value.abs()
        {
            findings.warn([ONE_AXIS.fails(
                format!(
                    "The last snapshot has the order {:.2} along one axis and {:.2} along another, \
                     so the sign of its order and its axis may jump.",
                    order.value, rival.value
                ),
                "Use the moments instead.",
            )]);
        }
        let history = history.ambiguous(Ambiguity::Axis(Vec::from(
            AXES.map(|name| format!("axis_{name}")),
        )));
        let order = Chart::over_time("orientation", "order parameter")
            .line("order", "")
            .caption(format!(
                "The alignment of the {field}: 0 if it is isotropic, 1 for layers, and −1/2 for \
                 parallel rods."
            ));
        let mut moments = Chart::over_time("second_moment", "second moment of s(k)")
            .caption("The share of s(k) along each axis. Layers put all of it along their normal.");
        for name in &AXES[..input.shape.sides().len()] {
            moments = moments.line(&format!("moment_{name}{name}"), name);
        }
        findings.add((history.chart(order).chart(moments)).headline("order", "order parameter"));
        findings.films.push(film);
        Ok(())
    }
}

fn patterns(found: Option<&Orientation>, shape: Shape, limit: f64) -> ScatteringPatterns {
    let planes = if shape.sides().len() == 2 {
        &PLANES[..1]
    } else {
        &PLANES
    };
    (planes.iter()).fold(ScatteringPatterns::new(limit), |patterns, &[a, b]| {
        patterns.with([AXES[a], AXES[b]], |along_a, along_b| {
            let mut k = Vector::ZERO;
            (k.0[a], k.0[b]) = (along_a, along_b);
            found?.scattering(k)
        })
    })
}
