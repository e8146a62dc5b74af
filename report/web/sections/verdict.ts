import { byId, element, metres, rounded } from "../dom";
import type { Report, Result } from "../types";

function accuracy({ dem, cell }: Report["verdict"]): [string, string] {
  const cells = `on cells of ${rounded(cell)} m`;
  const millimetres = (sigma: number) => `± ${rounded(1000 * sigma)} mm`;
  if (dem.shape_sigma !== undefined && dem.placing_sigma !== undefined) {
    return [
      `${millimetres(dem.shape_sigma)} from stereo`,
      `${millimetres(dem.placing_sigma)} from camera pose; median height σ, ${cells}`,
    ];
  }
  if (dem.median_sigma) return [millimetres(dem.median_sigma), `median height σ, ${cells}`];
  return ["accuracy unknown", `the DEM came without a σ, ${cells}`];
}

function problemsOf(result: Result): string[] {
  const name = result.name === result.kind ? result.kind : `${result.kind} ${result.name}`;
  if (result.stale) return [`The ${name} is STALE: ${result.stale}.`];
  if (result.kind === "plan" && result.content.unseen_length) {
    return [`The ${name} drives ${metres(result.content.unseen_length)} on UNSEEN GROUND.`];
  }
  if ((result.kind === "mission" || result.kind === "drive") && result.content.status === "stopped") {
    return [`The ${name} STOPS: ${result.content.reason}.`];
  }
  const chains = result.kind === "evaluation" ? Object.entries(result.content.chains) : [];
  return chains.flatMap(([chain, { ruled_out }]) =>
    ruled_out ? [`In the ${name}, ${chain} is RULED OUT: ${ruled_out}.`] : [],
  );
}

export function showVerdict({ verdict, calibration, results }: Report): void {
  const { dem, costmap } = verdict;
  // An older record has only the orange part of it.
  const takenAsSafe = costmap.taken_as_safe_area ?? costmap.unseen_area;
  const skipped = Object.entries(verdict.skipped);
  const problems = [
    ...results.flatMap(problemsOf),
    ...skipped.map(([view, reason]) => `View ${view} is skipped: ${reason}`),
    ...verdict.warnings,
  ];
  const parameters = Object.values(calibration?.parameters ?? {});
  const isPartial = parameters.filter(({ determined }) => !determined).length > parameters.length / 2;
  const sources: Record<string, string> = {
    terrain: `calibrated ${isPartial ? "in part " : ""}from the terrain`,
    file: "calibration from a file",
    stated: "not calibrated",
  };
  const figures: [string, string][] = [
    [
      `${rounded(dem.measured_area)} m² mapped`,
      `${rounded(dem.occluded_area + dem.unmatched_area)} m² more hidden or unmatched`,
    ],
    accuracy(verdict),
    [
      `${rounded(costmap.green_area + costmap.orange_area - costmap.unseen_area)} m² seen and drivable`,
      `for ${verdict.rover}; ${rounded(costmap.red_area)} m² forbidden${takenAsSafe >= 0.05 ? `, ${rounded(takenAsSafe)} m² unseen but taken as safe` : ""}`,
    ],
  ];
  if (calibration)
    figures.push([
      `${verdict.views - skipped.length} of ${verdict.views} views used`,
      sources[calibration.source] ?? calibration.source,
    ]);
  figures.push([
    `${problems.length || "No"} warning${problems.length === 1 ? "" : "s"}`,
    problems.length ? "listed below" : "from any stage",
  ]);
  const cards = figures.map(([figure, caption]) =>
    element("div", {}, element("strong", {}, figure), element("span", {}, caption)),
  );
  byId("figures").append(...cards);
  if (problems.length)
    byId("verdict").append(element("ul", { className: "warning" }, ...problems.map((text) => element("li", {}, text))));
}
