//! The program's logger: this crate's messages, as plain lines on standard error.

use std::io::Write;

use log::{Level, LevelFilter, Log, Metadata, Record};

struct Lines;

impl Log for Lines {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.target().starts_with(env!("CARGO_CRATE_NAME"))
    }

    fn log(&self, record: &Record) {
        if self.enabled(record.metadata()) {
            let label = if record.level() == Level::Warn {
                "warning: "
            } else {
                ""
            };
            // A closed or full log is no reason to lose a long run.
            let _ = writeln!(std::io::stderr(), "{label}{}", record.args());
        }
    }

    fn flush(&self) {}
}

/// Starts logging, unless the program that calls this has a logger of its own.
pub fn start() {
    if log::set_logger(&Lines).is_ok() {
        log::set_max_level(LevelFilter::Info);
    }
}
