// The stops of a traverse and the links between them: as two tables, and over the map.
import L from "leaflet";
import { byId, element, note, rounded, table } from "./dom";
import type { MapView } from "./map";
import { label, lineClass, outlinedLine } from "./overlays";
import type { Traverse, TraverseLink, TraverseStop } from "./types";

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

export function addTraverseOverlays(view: MapView, traverse: Traverse): void {
  const stops = stopsInOrder(traverse).filter((stop) => stop.mapped);
  const odometry = stops.map((stop) => stop.odometry.origin);
  const solved = stops.map((stop) => stop.origin);
  const marks = stops.map((stop) =>
    L.circleMarker(view.at(stop.origin), {
      radius: 4,
      color: "#14181f",
      weight: 1,
      fillColor: stop.tied ? COLOURS.solved : COLOURS.rejected,
      fillOpacity: 1,
    }).bindTooltip(label(`${stop.name} ${stopRemark(stop)}`)),
  );
  const tracks = [
    ...outlinedLine(view, odometry, { color: COLOURS.odometry, weight: 1.5, dashArray: "5 6" }, "odometry"),
    ...outlinedLine(view, solved, { color: COLOURS.solved, weight: 2 }, "solved track"),
  ];
  const trackClasses = [lineClass("solved track", COLOURS.solved), lineClass("odometry", COLOURS.odometry)];
  view.addOverlay("Stops", L.layerGroup([...tracks, ...marks]), { classes: trackClasses }, true);
  const linkClasses = [lineClass("link", COLOURS.link), lineClass("contradicted link", COLOURS.rejected)];
  view.addOverlay("Links", L.layerGroup(linkLines(view, traverse)), { classes: linkClasses }, false);
}
