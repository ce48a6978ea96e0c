for (const slider of document.querySelectorAll("figure input[type=range]")) {
  const figure = slider.closest("figure");
  const frames = figure.querySelectorAll("img");
  slider.addEventListener("input", () => {
    frames.forEach((frame, index) => (frame.hidden = index !== slider.valueAsNumber));
    figure.querySelector("output").textContent = frames[slider.valueAsNumber].dataset.label;
  });
}
for (const chooser of document.querySelectorAll(".chooser")) {
  const buttons = chooser.querySelectorAll("button");
  const pictures = chooser.lastElementChild.children;
  const show = (chosen) => buttons.forEach((button, index) => {
    button.ariaPressed = index === chosen;
    pictures[index].hidden = index !== chosen;
  });
  buttons.forEach((button, index) => button.addEventListener("click", () => show(index)));
}
