import { byId, element, note, table, words } from "../dom";
import type { Calibration } from "../types";
import { residualPlots } from "./residuals";

// For each unit of the file: the factor to the one shown, its sign, and the digits after the point.
const UNITS: Record<string, [number, string, number]> = {
  degrees: [1, "°", 4],
  metres: [1000, " mm", 2],
  ratio: [100, "%", 4],
  pixels: [1, " px", 2],
};

/** A part of one view is named VIEW/PART. */
function partName(name: string, viewCount: number): string {
  const slash = name.lastIndexOf("/");
  const part = words(name.slice(slash + 1));
  return slash < 0 || viewCount === 1 ? part : `${name.slice(0, slash)}: ${part}`;
}

export function showCalibration({ source, parameters, residuals, views, fit }: Calibration): void {
  const section = byId("calibration");
  if (source === "stated")
    section.append(note("Nothing was calibrated: the cameras are taken from the site file or the labels.", "warning"));
  if (source === "file") section.append(note("The cameras came from a calibration file."));
  const pixels = (value: number) => `${value.toFixed(2)} px`;
  const moved = Object.entries(parameters).map(([name, { change, sigma, unit, determined }]) => {
    const [scale, suffix, digits] = UNITS[unit] ?? [1, "", 2];
    return [
      partName(name, Object.keys(views).length),
      // Through a number, so that a tiny negative change does not read as -0.00.
      Number((scale * change).toFixed(digits)).toFixed(digits) + suffix,
      (scale * sigma).toFixed(digits) + suffix,
      determined ? "" : "undetermined",
    ];
  });
  const fits = (["epipolar", "reprojection"] as const)
    .filter((kind) => residuals[`${kind}_before`] > 0)
    .map((kind) => [
      kind === "epipolar" ? "epipolar error" : "reprojection error between views",
      pixels(residuals[`${kind}_before`]),
      pixels(residuals[`${kind}_after`]),
    ]);
  const each = Object.entries(views).map(([name, view]) => [
    name,
    `${view.stereo_matches}`,
    `${view.neighbour_matches}`,
    pixels(view.epipolar_before),
    pixels(view.epipolar_after),
    `${view.pointing_sigma.toFixed(4)}°`,
  ]);
  const row = element("div", { className: "row" });
  if (moved.length) row.append(table(["Part", "Change from the input", "σ", ""], moved));
  if (fits.length) {
    const byView = element(
      "div",
      { className: "scroll" },
      table(["View", "Stereo matches", "With neighbours", "Before", "After", "Pointing σ"], each),
    );
    row.append(element("div", {}, table(["Median residual", "Before", "After"], fits), byView));
  }
  section.append(row);
  if (fit && fit.noise_ratio > 0) section.append(residualPlots(fit));
}
