//! Opens a report in Chromium.

use std::os::unix::fs::MetadataExt;

use serde_json::Value;

use crate::support::{Running, Scratch};

/// Moves every slider to its start and clicks on every point of a map, then writes what the page shows into its title.
const PROBE: &str = "<script>addEventListener('load', () => {
  const shown = () => [...document.querySelectorAll('figure:has(input) img')]
    .filter(image => image.offsetWidth > 0).map(image => image.dataset.label);
  const before = shown();
  for (const slider of document.querySelectorAll('input')) {
    slider.value = 0;
    slider.dispatchEvent(new Event('input'));
  }
  const chosen = [...document.querySelectorAll('.chooser button')].map(button => {
    button.click();
    const images = button.closest('.chooser').lastElementChild.querySelectorAll('img');
    return [...images].filter(image => image.offsetWidth > 0).map(image => image.alt).join();
  });
  document.title = JSON.stringify({
    chosen,
    before, after: shown(),
    labels: [...document.querySelectorAll('output')].map(output => output.textContent),
    plots: document.querySelectorAll('img[src*=\"image/svg\"]').length,
    broken: [...document.images].filter(image => image.naturalWidth == 0).length,
    fetched: performance.getEntriesByType('resource').length,
    heading: document.querySelector('h1').textContent,
    injected: document.querySelectorAll('b').length,
  });
})</script>";

/// What the [`PROBE`] finds in a copy of the page, which no file beside the original can help.
pub fn browse(scratch: &Scratch, page: &str) -> Value {
    scratch.write("alone.html", scratch.read(page) + PROBE);
    let mut chromium = scratch.command(
        "chromium",
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
         --disable-component-update --disable-sync --user-data-dir=profile --dump-dom",
    );
    // Chromium's sandbox refuses to start as root.
    if scratch.path("alone.html").metadata().unwrap().uid() == 0 {
        chromium.arg("--no-sandbox");
    }
    chromium.arg(format!("file://{}", scratch.path("alone.html").display()));
    let page = Running::start(&mut chromium).wait().exits(0).stdout;
    let title = page
        .split("<title>")
        .nth(1)
        .unwrap()
        .split("</title>")
        .next()
        .unwrap();
    serde_json::from_str(title).unwrap()
}
