for (const slider of document.querySelectorAll("figure input[type=range]")) {
  const figure = slider.closest("figure");
  const frames = figure.querySelectorAll("img");
  slider.addEventListener("input", () => {
    frames.forEach((frame, index) => (frame.hidden = index !== slider.valueAsNumber));
    figure.querySelector("output").textContent = frames[slider.valueAsNumber].dataset.label;
  });
}
