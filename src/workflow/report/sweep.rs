//! Tables and plots across the points of a sweep.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use super::convergence::{Convergence, Refinements};
use super::phase_diagram::PhaseDiagram;
use super::point::PointResults;
use super::sheet::Sheet;
use crate::analysis::Estimate;
use crate::error::Result;
use crate::render::{Colour, Drawing, HeatMap, Plot, Series};
use crate::storage::{OutputDir, Table, cell};
use crate::workflow::findings::{Curve, Dataset, Figure, REPLICAS, Relation, replica_words};
use crate::workflow::plan::{Point, brief};
use crate::workflow::stages::{Stage, quench_of};
use crate::yaml::for_display;

/// The most points whose curves are drawn over each other.
pub const MOST_CURVES: usize = 16;
/// Swept values whose greatest is this many times their least get a logarithmic axis.
const LOGARITHMIC_RANGE: f64 = 30.0;

pub struct Sweep<'a> {
    pub points: &'a [PointResults<'a>],
    /// What varies: `case` if there are named cases, then each swept key.
    pub dimensions: Vec<String>,
    /// Each point's value in each dimension.
    pub coordinates: Vec<Vec<String>>,
}

/// One dataset of one stage, at every point that has it.
pub struct AcrossSweep<'a> {
    pub stage: &'a Stage,
    /// The version of the first point that has one.
    pub first: &'a Dataset,
    pub versions: Vec<Option<&'a Dataset>>,
}

impl AcrossSweep<'_> {
    /// The last value of a column at one point.
    pub fn last(&self, point: usize, column: &str) -> Option<Estimate> {
        self.versions[point]?.last(column)
    }
}

/// A point's value in each dimension, with the dimension's name.
pub fn coordinates(point: &Point) -> Vec<(String, String)> {
    let named = point
        .name
        .iter()
        .map(|name| ("case".to_owned(), name.to_string()));
    named
        .chain(
            point
                .varied()
                .iter()
                .map(|s| (s.key.clone(), brief(&s.value))),
        )
        .collect()
}

fn distinct<T: Eq + Hash + Clone>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = HashSet::new();
    items
        .into_iter()
        .filter(|item| seen.insert(item.clone()))
        .collect()
}

/// Each distinct label in the order of its first point, with all its points.
pub fn groups(labels: &[String]) -> Vec<(&String, Vec<usize>)> {
    let mut members = HashMap::<_, Vec<usize>>::new();
    (labels.iter().enumerate())
        .for_each(|(point, label)| members.entry(label).or_default().push(point));
    labels
        .iter()
        .filter_map(|label| members.remove_entry(label))
        .collect()
}

impl<'a> Sweep<'a> {
    pub fn new(points: &'a [PointResults<'a>]) -> Self {
        let values =
            |point: &PointResults| coordinates(point.point).into_iter().map(|c| c.1).collect();
        Self {
            points,
            dimensions: coordinates(points[0].point)
                .into_iter()
                .map(|c| c.0)
                .collect(),
            coordinates: points.iter().map(values).collect(),
        }
    }

    /// Whether its last three dimensions are the densities of `compositions`.
    pub fn has_compositions(&self) -> bool {
        self.points[0].point.shares.is_some()
    }

    pub fn comparisons(&self) -> Vec<AcrossSweep<'a>> {
        let stages = self.points.iter().flat_map(|point| &point.stages);
        let mut names = Vec::<(&Stage, &str)>::new();
        for (stage, findings) in stages {
            for Dataset { name, .. } in &findings.datasets {
                if !names
                    .iter()
                    .any(|known| known.0.name == stage.name && known.1 == name)
                {
                    names.push((stage, name));
                }
            }
        }
        let compare = |(stage, name): (&'a Stage, _)| {
            let versions: Vec<_> = self
                .points
                .iter()
                .map(|point| point.findings(stage.name.as_str())?.dataset(name))
                .collect();
            Some(AcrossSweep {
                stage,
                first: versions.iter().find_map(|version| *version)?,
                versions,
            })
        };
        names.into_iter().filter_map(compare).collect()
    }

    pub fn write(&self, out: &OutputDir) -> Result<()> {
        let comparisons = self.comparisons();
        for comparison in &comparisons {
            let folder = out.subdir(comparison.stage.name.as_str())?;
            folder.write(
                &comparison.first.file_name(),
                &self.long_table(comparison).to_csv(),
            )?;
            self.figures(comparison)
                .iter()
                .try_for_each(|figure| figure.write(&folder))?;
            if let Some(convergence) = self.convergence(comparison) {
                let name = format!("{}.csv", Convergence::NAME);
                folder.write(&name, &convergence.table().to_csv())?;
            }
            for (relation, curves) in self.relations(comparison) {
                if let Some(table) = relation.table(&curves) {
                    folder.write(&format!("{}.csv", relation.name), &table.to_csv())?;
                }
            }
        }
        if let Some(diagram) = PhaseDiagram::of(self, &comparisons) {
            diagram.write(out)?;
        }
        (self.warnings().iter()).for_each(|warning| log::warn!("{warning}"));
        out.write("sweep.csv", &self.last_values(&comparisons).to_csv())
    }

    /// Every row of every version, after the coordinates of its point.
    fn long_table(&self, comparison: &AcrossSweep) -> Table {
        let tables: Vec<_> = comparison
            .versions
            .iter()
            .map(|v| v.map(|dataset| dataset.table().text()))
            .collect();
        let columns = distinct(tables.iter().flatten().flat_map(|table| &table.columns));
        let mut long = Table::new(self.dimensions.iter().chain(columns.iter().copied()));
        for (coordinates, table) in self.coordinates.iter().zip(&tables) {
            let Some(table) = table else { continue };
            let place = |&column: &&String| table.columns.iter().position(|own| own == column);
            let places: Vec<_> = columns.iter().map(place).collect();
            for row in &table.rows {
                let cells = places
                    .iter()
                    .map(|place| place.map_or("", |place| &row[place]));
                long.push(coordinates.iter().map(String::as_str).chain(cells));
            }
        }
        long
    }

    /// A row for each point, with the last value of each measure of each summary, and its error.
    fn last_values(&self, comparisons: &[AcrossSweep]) -> Table {
        let mut table = Table::new(self.dimensions.iter().map(String::as_str).chain([REPLICAS]));
        for (coordinates, point) in self.coordinates.iter().zip(self.points) {
            table.push(
                coordinates
                    .iter()
                    .cloned()
                    .chain([point.cases.len().to_string()]),
            );
        }
        for comparison in comparisons
            .iter()
            .filter(|comparison| comparison.first.is_summary())
        {
            let measures = comparison
                .versions
                .iter()
                .flatten()
                .flat_map(|set| set.measures());
            for column in comparison.first.texts() {
                table.columns.push(format!(
                    "{}.{}.{column}",
                    comparison.stage.name, comparison.first.name
                ));
                for (version, row) in comparison.versions.iter().zip(&mut table.rows) {
                    row.push(
                        version
                            .and_then(|own| own.last_words(column))
                            .unwrap_or_default()
                            .to_owned(),
                    );
                }
            }
            for column in distinct(measures)
                .into_iter()
                .filter(|&column| column != REPLICAS)
            {
                let name = format!(
                    "{}.{}.{column}",
                    comparison.stage.name, comparison.first.name
                );
                table
                    .columns
                    .extend([name.clone(), format!("{name}_error")]);
                for (point, row) in table.rows.iter_mut().enumerate() {
                    let last = comparison.last(point, column);
                    row.extend([last.map(|e| e.value), last.and_then(|e| e.error)].map(cell));
                }
            }
        }
        table
    }

    /// The points' curves over each other, and each headline's last value against what varies.
    pub fn figures(&self, comparison: &AcrossSweep) -> Vec<Figure> {
        let relations = self.relations(comparison);
        let mut figures = Vec::from_iter(self.convergence(comparison).map(|own| own.figure()));
        figures.extend(relations.map(|(relation, curves)| relation.figure(&curves)));
        if self.points.len() <= MOST_CURVES {
            let labelled: Vec<_> = (self.points.iter().zip(&comparison.versions))
                .filter_map(|(point, version)| Some((for_display(&point.point.label), (*version)?)))
                .collect();
            figures.extend(
                comparison
                    .first
                    .charts
                    .iter()
                    .filter_map(|c| c.comparison(&labelled)),
            );
        }
        for (column, label) in &comparison.first.headlines {
            let values: Vec<_> = (0..self.points.len())
                .map(|p| comparison.last(p, column))
                .collect();
            let points = values.iter().flatten().count();
            if points == 0 {
                continue;
            }
            let when = if comparison.first.is_fit() {
                ""
            } else {
                ", at the last step"
            };
            let caption = format!("Across the sweep: {label}{when}.");
            if self.has_compositions() {
                let numbers = |sheet: &Sheet| {
                    Vec::from_iter(sheet.points.iter().map(|&point| Some(values[point]?.value)))
                };
                figures.extend(Sheet::all(self).iter().map(|sheet| {
                    sheet.figure(
                        &format!("map_{column}"),
                        &caption,
                        sheet.map.of_values(label, &numbers(sheet)),
                    )
                }));
                continue;
            }
            if let [x, y] = &self.dimensions[..] {
                let drawing = self.map([x, y], label, &values);
                figures.push(Figure {
                    name: format!("map_{column}"),
                    caption: caption.clone(),
                    drawing,
                    axes: [x.clone(), y.clone()],
                    points,
                });
            }
            figures.push(Figure {
                name: format!("sweep_{column}"),
                caption: caption + &replica_words(comparison.first),
                drawing: self.plot(label, &values),
                axes: [self.dimensions.join(", "), label.clone()],
                points,
            });
        }
        figures
    }

    /// Each relation whose cause is swept, with a curve for each combination of the other keys.
    fn relations<'c>(
        &self,
        comparison: &'c AcrossSweep,
    ) -> impl Iterator<Item = (&'c Relation, Vec<Curve>)> {
        let relations = comparison
            .first
            .relations
            .iter()
            .filter(|_| !self.has_compositions());
        relations.filter_map(|relation| {
            let mut settings = self.points.iter().flat_map(|point| &point.point.settings);
            let by_case = settings.any(|setting| relation.follows(&setting.key))
                && self.dimensions[0] == "case";
            let along = (self.dimensions.iter().position(|key| relation.follows(key)))
                .or(by_case.then_some(0))?;
            let others = self.others(along);
            let curve = |(group, members): (&String, Vec<usize>)| {
                let [x, y] = &relation.columns;
                let pair = |p| Some((comparison.last(p, x)?.value, comparison.last(p, y)?));
                let points = relation.shown(members.into_iter().filter_map(pair).collect());
                (!points.is_empty()).then(|| (group.clone(), points))
            };
            let curves: Vec<_> = groups(&others).into_iter().filter_map(curve).collect();
            (!curves.is_empty()).then_some((relation, curves))
        })
    }

    /// A warning for each permeability that a sweep over `refine` does not show to have converged.
    pub fn warnings(&self) -> Vec<String> {
        let comparisons = self.comparisons();
        let all = comparisons.iter().filter_map(|own| self.convergence(own));
        all.flat_map(|own| Vec::from_iter(own.warnings())).collect()
    }

    /// The permeabilities against the mask's `refine`, if that is swept or differs between the cases.
    fn convergence(&self, comparison: &AcrossSweep) -> Option<Convergence> {
        let by_case = (self.dimensions[0] == "case").then_some(0);
        let along = (self.dimensions.iter()).position(|key| key.ends_with(".mask.refine"));
        let others = self.others(along.or(by_case)?);
        let measured = |point: usize| {
            let (case, _) = self.points[point].cases[0];
            let stage = (case.stages.iter()).position(|own| own.name == comparison.stage.name)?;
            let mask =
                quench_of(&case.stages, &case.resolved[case.resolved[stage].source?])?.mask()?;
            Some((point, mask, comparison.last(point, "permeability")?))
        };
        let measured = Vec::from_iter((0..self.points.len()).filter_map(measured));
        let millidarcy = |point| comparison.last(point, "permeability_millidarcy");
        let is_in_millidarcy = measured.iter().all(|own| millidarcy(own.0).is_some());
        let labels = Vec::from_iter(measured.iter().map(|own| others[own.0].clone()));
        let rock = |(label, members): (&String, Vec<usize>)| {
            let members = Vec::from_iter(members.into_iter().map(|member| &measured[member]));
            let images = Vec::from_iter(members.iter().map(|(_, mask, _)| (&mask.file, mask.crop)));
            let mut points = Vec::from_iter(members.iter().map(|&&(point, mask, in_sites)| {
                let in_voxels = in_sites.times((mask.refinement() as f64).powi(-2));
                let physical = millidarcy(point).filter(|_| is_in_millidarcy);
                (mask.refinement(), physical.unwrap_or(in_voxels))
            }));
            points.sort_by_key(|(refine, _)| *refine);
            let is_series = points.len() > 1 && points.is_sorted_by(|a, b| a.0 < b.0);
            (is_series && images.iter().all(|own| *own == images[0])).then(|| Refinements {
                label: label.clone(),
                points,
            })
        };
        let rocks: Vec<_> = groups(&labels).into_iter().filter_map(rock).collect();
        (!rocks.is_empty()).then_some(Convergence {
            is_in_millidarcy,
            rocks,
        })
    }

    /// For each point, its values in all dimensions but one, as a label.
    fn others(&self, along: usize) -> Vec<String> {
        let label = |point: &PointResults| {
            let mut parts: Vec<_> = point
                .point
                .folder
                .iter()
                .map(|part| part.to_string_lossy())
                .collect();
            parts.remove(along);
            for_display(&parts.join(", "))
        };
        self.points.iter().map(label).collect()
    }

    /// The values of one dimension: in rising order if they are numbers, and else as listed.
    pub fn values(&self, dimension: usize) -> (Vec<String>, Option<Vec<f64>>) {
        let mut names = distinct(
            self.coordinates
                .iter()
                .map(|point| point[dimension].clone()),
        );
        let number = |name: &String| name.parse::<f64>().ok().filter(|number| number.is_finite());
        if names.iter().all(|name| number(name).is_some()) {
            names.sort_by(|a, b| number(a).partial_cmp(&number(b)).expect("both are finite"));
        }
        let numbers = names.iter().map(number).collect();
        (names, numbers)
    }

    /// Some values of a dimension as a figure shows them. One with a path goes by the name of its folder.
    pub fn shown(&self, dimension: usize, values: &[String]) -> Vec<String> {
        let folder = |value: &String| {
            let point = self
                .coordinates
                .iter()
                .position(|own| own[dimension] == *value)?;
            let name = self.points[point]
                .point
                .folder
                .iter()
                .nth(dimension)?
                .to_str()?;
            Some(name.split_once('=')?.1.to_owned())
        };
        let shown = |value: &String| {
            value
                .contains('/')
                .then(|| folder(value))
                .flatten()
                .unwrap_or_else(|| for_display(value))
        };
        values.iter().map(shown).collect()
    }

    /// The values against the first dimension that has numbers, with a line for each combination
    /// of the others.
    fn plot(&self, label: &str, values: &[Option<Estimate>]) -> Drawing {
        let along = (0..self.dimensions.len())
            .find(|&d| self.values(d).1.is_some())
            .unwrap_or(0);
        let (names, numbers) = self.values(along);
        let mut plot = Plot::new(&self.dimensions[along], label);
        match numbers.as_deref() {
            None => plot = plot.categories(self.shown(along, &names)),
            Some([least, .., most]) if *least > 0.0 && most / least >= LOGARITHMIC_RANGE => {
                plot = plot.log_x();
            }
            Some(_) => {}
        }
        let others = self.others(along);
        let (groups, ranks): (_, HashMap<_, _>) =
            (groups(&others), names.iter().zip(0..).collect());
        for (number, (group, members)) in groups.iter().enumerate() {
            let mut ranked = Vec::from_iter(
                members
                    .iter()
                    .map(|&p| (ranks[&self.coordinates[p][along]], p)),
            );
            ranked.sort_unstable();
            let at = |(rank, point): (usize, usize)| {
                let x = numbers
                    .as_ref()
                    .map_or(rank as f64, |numbers| numbers[rank]);
                values[point].map(|own| ((x, own.value), own.error.unwrap_or(0.0)))
            };
            let (points, errors): (Vec<_>, Vec<_>) = ranked.into_iter().filter_map(at).unzip();
            let colour = Colour::among(number, groups.len());
            if numbers.is_some() {
                plot = plot.with(Series::line("", points.clone()).colour(colour));
            }
            plot = plot.with(Series::points(group, points).errors(errors).colour(colour));
        }
        plot.drawing()
    }

    /// The values over a sweep of two dimensions.
    fn map(&self, [x, y]: [&str; 2], label: &str, values: &[Option<Estimate>]) -> Drawing {
        let (columns, rows) = (self.values(0).0, self.values(1).0);
        let places = self.coordinates.iter().map(|at| (&at[0], &at[1]));
        let found: HashMap<_, _> = places.zip(values).collect();
        let value = |column: &String, row: &String| {
            let estimate = found.get(&(column, row)).and_then(|own| **own);
            estimate.map_or(f64::NAN, |estimate| estimate.value)
        };
        let cells = rows
            .iter()
            .flat_map(|row| columns.iter().map(|column| value(column, row)));
        let cells = cells.collect();
        let (columns, rows) = (self.shown(0, &columns), self.shown(1, &rows));
        HeatMap::new((x, columns), (y, rows), (label, cells)).drawing()
    }
}
