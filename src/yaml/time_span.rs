//! Lengths of time as people write them.

use std::time::Duration;

/// Reads a time above zero, such as `1h30m`, in any letter case. So `M` is a minute, and no month.
pub fn time_span(text: &str) -> Option<Duration> {
    let span = humantime::parse_duration(&text.trim().to_lowercase()).ok()?;
    (!span.is_zero()).then_some(span)
}
