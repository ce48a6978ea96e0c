//! The suite's results as a page, with each histogram over its exact curve.

use super::check::Effort;
use super::report::{CheckResult, HEADER, Report};
use crate::render::{Badge, Content, Frame, Page, Section};

/// The text of the HTML file.
pub fn page(report: &Report) -> String {
    let flag = if report.suite == Effort::Full {
        " --full"
    } else {
        ""
    };
    let facts = [
        ("Program", format!("amphigas {}", report.version)),
        (
            "Command",
            format!("amphigas validate{flag} --seed {}", report.seed),
        ),
        (
            "Equations",
            "Boghosian, Coveney and Love, arXiv:cond-mat/9907298".to_owned(),
        ),
    ];
    let introduction = vec![
        Content::Badge(verdict(report.passed), report.summary()),
        Content::Facts(facts.map(|(name, value)| (name.to_owned(), value)).into()),
    ];
    let mut page = Page::new("Statistical validation", introduction);
    for entries in report.checks.chunk_by(|a, b| a.topic == b.topic) {
        page.push(section(entries));
    }
    page.html()
}

fn verdict(passed: bool) -> Badge {
    Badge {
        passed,
        text: if passed { "pass" } else { "fail" }.to_owned(),
    }
}

/// The section of one topic.
fn section(entries: &[CheckResult]) -> Section {
    let topic = entries[0].topic;
    let mut content = vec![
        Content::Paragraph(topic.method.to_owned()),
        Content::Table {
            header: HEADER.map(str::to_owned).into(),
            rows: entries.iter().map(|entry| entry.cells().into()).collect(),
        },
    ];
    for entry in entries {
        content.extend(entry.finding.plots.iter().map(|plot| Content::Figure {
            caption: entry.title.clone(),
            frames: vec![Frame::svg("", &plot.drawing().svg())],
        }));
    }
    let mut verdict = verdict(entries.iter().all(|entry| entry.passed));
    let departs = |entry: &CheckResult| entry.finding.evidence.is_known_departure();
    if verdict.passed && entries.iter().any(departs) {
        verdict.text += ", with known departures";
    }
    Section {
        verdict: Some(verdict),
        ..Section::new(topic.heading, content)
    }
}
