// What is drawn over the map: rocks, paths, risk and drives. Stale results are left off.
import L from "leaflet";
import { element, words } from "./dom";
import type { MapView } from "./map";
import type { Drive, Evaluation, MapData, Report, Result } from "./types";

export const PATH_COLOUR = "#22d3ee";
const ROCK_COLOURS = ["#fff3b0", "#ff9f1c", "#ff3b5c"];
const TRACK_COLOURS = { true: "#ffffff", estimated: "#a3e635", dead_reckoning: "#f472b6" };

// Leaflet takes a string for HTML.
export const label = (text: string) => element("span", {}, text);
export const lineClass = (text: string, colour: string) => ({ label: text, colour, pattern: "line" });

export function outlinedLine(view: MapView, places: number[][], options: L.PolylineOptions, text: string): L.Layer[] {
  const points = places.map((place) => view.at(place));
  const weight = options.weight ?? 3;
  return [
    L.polyline(points, { ...options, color: "#14181f", weight: weight + 2, interactive: false }),
    L.polyline(points, options).bindTooltip(label(text), { sticky: true }),
  ];
}

function addRocks(view: MapView, rocks: MapData["rocks"]): void {
  const circles = rocks.map(({ x, y, radius, height, level }) =>
    L.circle(view.at([x, y]), {
      radius,
      color: ROCK_COLOURS[level - 1],
      weight: level * 0.8,
      fillOpacity: 0,
    }).bindTooltip(label(`rock of ${height.toFixed(2)} m, level ${level}`)),
  );
  const classes = ROCK_COLOURS.map((colour, index) => lineClass(`rock, level ${index + 1}`, colour));
  if (rocks.length) view.addOverlay("Rocks", L.layerGroup(circles), { classes }, false);
}

function chainLines(view: MapView, evaluation: Evaluation): L.Layer[] {
  return Object.entries(evaluation.chains).flatMap(([name, chain]) =>
    outlinedLine(
      view,
      chain.reference_track,
      { color: "#ffffff", weight: 1.5, dashArray: "5 6" },
      `${name}: risk ${chain.risk.toFixed(2)}`,
    ),
  );
}

function driveLines(view: MapView, drive: Drive): L.Layer[] {
  const faults = drive.events.filter((event) => event.recovery);
  return [
    ...Object.entries(TRACK_COLOURS).flatMap(([name, color]) =>
      outlinedLine(
        view,
        drive.tracks[name as keyof typeof TRACK_COLOURS],
        { color, weight: name === "true" ? 4 : 2 },
        words(name),
      ),
    ),
    ...drive.obstacles.map((place) =>
      L.circle(view.at(place), { radius: 0.03, color: ROCK_COLOURS[2], interactive: false }),
    ),
    ...faults.map((event) =>
      L.circleMarker(view.at(event.position), { radius: 5, color: "#fde047" }).bindTooltip(
        label(`${words(event.class)}: ${event.recovery}`),
      ),
    ),
  ];
}

/** What tells a result's overlay from those of others of its kind. */
export const titleSuffix = (result: Result, all: Result[]) =>
  all.filter((other) => other.kind === result.kind).length > 1 ? ` (${result.name})` : "";

export function addOverlays(view: MapView, report: Report): void {
  if (report.map.hasVehicle)
    L.circleMarker(view.at(report.map.vehicle ?? [0, 0]), { radius: 5, color: "#ffffff", weight: 2 })
      .bindTooltip(label("the vehicle"))
      .addTo(view.leaflet);
  addRocks(view, report.map.rocks);
  const current = report.results.filter((result) => !result.stale);
  const paths = current.flatMap((result) =>
    result.kind === "plan" ? outlinedLine(view, result.content.path, { color: PATH_COLOUR }, result.name) : [],
  );
  if (paths.length)
    view.addOverlay("Paths", L.layerGroup(paths), { classes: [lineClass("planned path", PATH_COLOUR)] }, true);
  for (const result of current) {
    const suffix = titleSuffix(result, current);
    if (result.kind === "evaluation" && result.risk) {
      view.addOverlay(
        `Risk${suffix}`,
        L.layerGroup([view.image(result.risk.image), ...chainLines(view, result.content)]),
        result.risk.legend,
        false,
      );
    }
    if (result.kind === "drive") {
      const classes = Object.entries(TRACK_COLOURS).map(([name, colour]) => lineClass(`${words(name)} track`, colour));
      view.addOverlay(`Drive${suffix}`, L.layerGroup(driveLines(view, result.content)), { classes }, false);
    }
  }
}
