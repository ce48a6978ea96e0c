//! One row of the suite: what it is called, how much it draws, and what it finds.

use rand::Rng;
use serde::Serialize;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::comparison::Comparison;
use super::statistics::Test;
use crate::error::Result;
use crate::kernel::KernelKind;
use crate::random::{Purpose, Stream, Streams};
use crate::render::Plot;

/// How much evidence to gather.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Effort {
    Quick,
    Full,
}

/// A family of checks, which has one section of the page.
#[derive(Debug, PartialEq, Eq)]
pub struct Topic {
    pub heading: &'static str,
    /// What its checks do, in a few sentences.
    pub method: &'static str,
}

/// How much a check draws at each effort, in the check's own unit.
#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    /// With none, the check runs only in the full suite.
    pub quick: Option<u64>,
    pub full: u64,
}

impl Sizes {
    /// The sizes of a check that is in both suites.
    pub const fn new(quick: u64, full: u64) -> Self {
        Self {
            quick: Some(quick),
            full,
        }
    }

    /// This many samples in the quick suite, and 10⁷ in the full one.
    pub const fn samples(quick: u64) -> Self {
        Self::new(quick, 10_000_000)
    }
}

/// One run of a check.
#[derive(Clone, Copy, Debug)]
pub struct Trial {
    /// A seed that no other check has.
    pub seed: u64,
    /// How much to draw: one of the check's [`Sizes`].
    pub size: u64,
    /// Changes the text of each workflow that the check runs. Only the suite's own tests set it,
    /// to plant a fault.
    pub fault: Option<fn(&str) -> String>,
}

impl Trial {
    /// The generator of one of the trial's independent parts.
    pub fn stream(&self, part: u64) -> Stream {
        Streams::new(self.seed, 0, Purpose::Validation).at(part)
    }

    /// The seed of one of the trial's independent parts.
    pub fn seed_of(&self, part: u64) -> u64 {
        self.stream(part).next_u64()
    }
}

/// What a verdict rests on.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(untagged)]
pub enum Evidence {
    Test(Test),
    Comparison(Comparison),
}

impl Evidence {
    /// Whether a test's p-value reaches the threshold, or a value meets its requirement.
    /// A result that is not a number fails.
    pub fn passes(&self, threshold: f64) -> bool {
        match self {
            Self::Test(test) => test.p_value >= threshold,
            Self::Comparison(comparison) => comparison.passes(),
        }
    }

    /// Whether the value is known to disagree with theory.
    pub fn is_known_departure(&self) -> bool {
        matches!(self, Self::Comparison(comparison) if comparison.theory.is_some())
    }
}

/// The result of a trial.
#[derive(Serialize)]
pub struct Finding<E = Evidence> {
    pub samples: u64,
    #[serde(flatten)]
    pub evidence: E,
    #[serde(skip)]
    pub plots: Vec<Plot>,
}

impl<E> Finding<E> {
    fn map(self, wrap: fn(E) -> Evidence) -> Finding {
        Finding {
            samples: self.samples,
            evidence: wrap(self.evidence),
            plots: self.plots,
        }
    }
}

enum Method {
    Test(Box<dyn Fn(Trial) -> Finding<Test> + Sync>),
    Comparison(Box<dyn Fn(Trial) -> Result<Finding<Comparison>> + Sync>),
}

/// What a check is, apart from its method.
pub struct Question {
    pub topic: &'static Topic,
    /// Together with the kernel it is unique, and decides the check's random numbers.
    pub name: String,
    /// The kernel under test, if there is one.
    pub kernel: Option<KernelKind>,
    /// The paper's equations, such as "(37)"; empty if there are none.
    pub equation: &'static str,
    pub sizes: Sizes,
}

impl Question {
    /// Answers the question by a statistical test, which takes a share of the false-alarm rate.
    pub fn test(self, method: impl Fn(Trial) -> Finding<Test> + Sync + 'static) -> Check {
        Check {
            question: self,
            method: Method::Test(Box::new(method)),
        }
    }

    /// Answers the question by holding a value to a requirement.
    pub fn compare(
        self,
        method: impl Fn(Trial) -> Result<Finding<Comparison>> + Sync + 'static,
    ) -> Check {
        Check {
            question: self,
            method: Method::Comparison(Box::new(method)),
        }
    }

    /// The name with the kernel's.
    pub fn title(&self) -> String {
        match self.kernel {
            Some(kernel) => format!("{} ({kernel})", self.name),
            None => self.name.clone(),
        }
    }
}

/// A question, and the way to answer it.
pub struct Check {
    pub question: Question,
    method: Method,
}

impl Check {
    /// Whether the check gives a p-value.
    pub fn is_test(&self) -> bool {
        matches!(self.method, Method::Test(_))
    }

    /// How much the check draws, if it belongs to this effort.
    pub fn size(&self, effort: Effort) -> Option<u64> {
        match effort {
            Effort::Quick => self.question.sizes.quick,
            Effort::Full => Some(self.question.sizes.full),
        }
    }

    /// The check's trial under the suite's seed. Its own seed comes from its title, so that adding
    /// or leaving out other checks changes nothing.
    pub fn trial(&self, seed: u64, size: u64) -> Trial {
        Trial {
            seed: xxh3_64_with_seed(self.question.title().as_bytes(), seed),
            size,
            fault: None,
        }
    }

    /// Answers the question once.
    pub fn run(&self, trial: Trial) -> Result<Finding> {
        Ok(match &self.method {
            Method::Test(method) => method(trial).map(Evidence::Test),
            Method::Comparison(method) => method(trial)?.map(Evidence::Comparison),
        })
    }
}
