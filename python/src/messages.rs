//! The library's messages, kept until Python asks, so that no worker waits for Python's lock.

use std::sync::{Mutex, MutexGuard, PoisonError};

use log::{Level, LevelFilter, Log, Metadata, Record};
use pyo3::prelude::*;

/// Each message, after whether it is a warning.
struct Queue(Mutex<Vec<(bool, String)>>);

static QUEUE: Queue = Queue(Mutex::new(Vec::new()));

impl Queue {
    fn messages(&self) -> MutexGuard<'_, Vec<(bool, String)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Log for Queue {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.target().starts_with("amphigas")
    }

    fn log(&self, record: &Record) {
        if self.enabled(record.metadata()) {
            (self.messages()).push((record.level() <= Level::Warn, record.args().to_string()));
        }
    }

    fn flush(&self) {}
}

/// Starts keeping messages. Importing does not, because the command has a logger of its own.
pub fn listen() {
    if log::set_logger(&QUEUE).is_ok() {
        log::set_max_level(LevelFilter::Info);
    }
}

#[pyfunction]
pub fn take_messages() -> Vec<(bool, String)> {
    std::mem::take(&mut QUEUE.messages())
}
