// The calibration's mean residuals, drawn as needles over each eye's frame.
import { element, note, rounded, shape } from "../dom";
import type { ModelFit, ResidualField } from "../types";

// A cell is drawn so many units wide.
const CELL = 50;
// A needle as long as a cell stands for at least so many pixels, so that noise looks small.
const LEAST_PIXELS_PER_CELL = 0.1;
// The mean of fewer sightings is mostly noise.
const FEWEST_SIGHTINGS = 4;

function plot(eye: string, { columns, rows, cells }: ResidualField, pixelsPerCell: number): HTMLElement {
  const drawing = shape("svg", {
    viewBox: `0 0 ${CELL * columns} ${CELL * rows}`,
    role: "img",
    "aria-label": `Mean residuals over the ${eye} frame`,
  });
  cells.forEach(([dx, dy, sightings], index) => {
    if (sightings < FEWEST_SIGHTINGS) return;
    const x = CELL * ((index % columns) + 0.5);
    const y = CELL * (Math.floor(index / columns) + 0.5);
    const gain = CELL / pixelsPerCell;
    drawing.append(shape("circle", { cx: x, cy: y, r: 2 }));
    drawing.append(shape("line", { x1: x, y1: y, x2: x + gain * dx, y2: y + gain * dy }));
  });
  return element("figure", {}, drawing, element("figcaption", {}, `The ${eye} frame`));
}

export function residualPlots(fit: ModelFit): HTMLElement {
  const lengths = [...fit.left.cells, ...fit.right.cells]
    .filter(([, , sightings]) => sightings >= FEWEST_SIGHTINGS)
    .map(([dx, dy]) => Math.hypot(dx, dy));
  const pixelsPerCell = Math.max(LEAST_PIXELS_PER_CELL, ...lengths);
  const verdict = [
    fit.fits ? "The camera model fits." : "The camera model does not fit, and sigma is widened.",
    `The residuals make a pattern of ${fit.pattern.toFixed(3)} px,`,
    `and are ${fit.noise_ratio.toFixed(1)} times the matches' own noise.`,
  ];
  const key = [
    "Each needle is the mean residual around its dot: from where points were seen to where the calibration puts them.",
    `One that reaches the next dot is ${rounded(pixelsPerCell)} px. Needles that line up show what the model lacks.`,
  ];
  return element(
    "div",
    { id: "residuals" },
    element("h3", {}, "Residuals over each frame"),
    note(verdict.join(" "), fit.fits ? "note" : "warning"),
    element(
      "div",
      { className: "row" },
      plot("left", fit.left, pixelsPerCell),
      plot("right", fit.right, pixelsPerCell),
    ),
    note(key.join(" ")),
  );
}
