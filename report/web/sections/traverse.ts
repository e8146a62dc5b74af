// The stops of a traverse and the links between them: as two tables, and over the map.
import L from "leaflet";
import { byId, element, note, rounded, table } from "../dom";
import type { Traverse, TraverseLink, TraverseStop } from "../types";
import { type Line, OUTLINE_COLOUR, label, lineClass } from "../views/figure";
import type { MapView } from "../views/map_view";
import type { Workspace } from "../views/workspace";

const COLOURS = { solved: "#ffffff", odometry: "#f472b6", link: "#a3e635", rejected: "#ff3b5c" };

type NamedStop = TraverseStop & { name: string };

const stopsInOrder = ({ order, stops }: Traverse): NamedStop[] =>
  order.flatMap((name) => (stops[name] ? [{ name, ...stops[name] }] : []));
const millimetres = (metres: number) => `${rounded(1000 * metres)} mm`;
const positionSigma = ({ covariance }: TraverseStop) =>
  Math.sqrt(covariance.slice(0, 3).reduce((sum, row, axis) => sum + (row[axis] ?? 0), 0));
const fromOdometry = ({ origin, odometry }: TraverseStop) =>
  Math.hypot(...origin.map((value, axis) => value - (odometry.origin[axis] ?? 0)));

function stopRemark({ tied, mapped }: TraverseStop): string {
  if (!mapped) return "not tied, and left out";
  return tied ? "" : "not tied";
}

function linkRemark({ used, free_directions }: TraverseLink): string {
  if (!used) return "contradicted, and left out";
  return free_directions ? `${free_directions} of 6 directions free` : "";
}

export function showTraverse(traverse: Traverse): void {
  const stops = stopsInOrder(traverse).map((stop) => [
    stop.name,
    ...stop.origin.map((value) => value.toFixed(3)),
    `${stop.heading.toFixed(2)}°`,
    millimetres(positionSigma(stop)),
    `${fromOdometry(stop).toFixed(3)} m`,
    stopRemark(stop),
  ]);
  const links = traverse.links.map((link) => [
    `${link.from} – ${link.to}`,
    `${link.surface_pairs}`,
    `${link.image_pairs}`,
    millimetres(link.position_error),
    `${link.rotation_error.toFixed(3)}°`,
    link.error_in_sigmas.toFixed(1),
    linkRemark(link),
  ]);
  const scrolled = (headings: string[], rows: string[][]) =>
    element("div", { className: "scroll" }, table(headings, rows));
  byId("traverse").append(
    note("A link is the match of two stops' ground. Its error is how far the solved stops are from what it says."),
    element(
      "div",
      { className: "row" },
      scrolled(["Stop", "x", "y", "z", "Heading", "σ", "From odometry", ""], stops),
      scrolled(["Link", "Surface pairs", "Image pairs", "Error", "Turn", "In σ", ""], links),
    ),
  );
}

function linkLines(view: MapView, { stops, links }: Traverse): L.Layer[] {
  return links.map((link) => {
    const ends = [link.from, link.to].map((name) => view.at(stops[name]?.origin ?? [0, 0]));
    const text = `${link.from} – ${link.to}: ${millimetres(link.position_error)} ${linkRemark(link)}`;
    const color = link.used ? COLOURS.link : COLOURS.rejected;
    return L.polyline(ends, { color, weight: 1.5 }).bindTooltip(label(text), { sticky: true });
  });
}

export function addTraverseOverlays(workspace: Workspace, traverse: Traverse): void {
  const view = workspace.map;
  const stops = stopsInOrder(traverse).filter((stop) => stop.mapped);
  const odometry = stops.map((stop) => workspace.terrain.metres(stop.odometry.origin));
  const solved = stops.map((stop) => workspace.terrain.metres(stop.origin));
  // With more, large dots would hide the map.
  const CROWDED_STOPS = 30;
  const marks = stops.map((stop) =>
    L.circleMarker(view.at(stop.origin), {
      radius: stops.length > CROWDED_STOPS ? 2 : 4,
      color: OUTLINE_COLOUR,
      weight: 1,
      fillColor: stop.tied ? COLOURS.solved : COLOURS.rejected,
      fillOpacity: 1,
    }).bindTooltip(label(`${stop.name} ${stopRemark(stop)}`)),
  );
  const lines: Line[] = [
    { places: odometry, colour: COLOURS.odometry, width: 1.5, dashed: true, title: "odometry" },
    { places: solved, colour: COLOURS.solved, width: 2, title: "solved track" },
  ];
  const stopMarks = L.layerGroup(marks);
  const trackClasses = [lineClass("solved track", COLOURS.solved), lineClass("odometry", COLOURS.odometry)];
  workspace.addSwitch("Stops", { classes: trackClasses }, true, (shown) => {
    view.draw("stops", shown ? { lines } : {});
    view.leaflet[shown ? "addLayer" : "removeLayer"](stopMarks);
  });
  const linkClasses = [lineClass("link", COLOURS.link), lineClass("contradicted link", COLOURS.rejected)];
  workspace.addMapOverlay("Links", L.layerGroup(linkLines(view, traverse)), { classes: linkClasses }, false);
}
