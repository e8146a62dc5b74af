// What the report draws over the ground: the vehicle, rocks, and the paths, risks and drives of stored results. Stale
// results are left off.
import L from "leaflet";
import { words } from "../dom";
import type { Terrain } from "../ground/terrain";
import { addObjectOverlays } from "../sections/objects";
import { addReachOverlay } from "../sections/reach";
import type { Drive, Evaluation, Place, Report, Result, Rover, SampleTracks, Track } from "../types";
import {
  ALARM_COLOUR,
  type Figure,
  type Line,
  type Mark,
  PATH_COLOUR,
  joined,
  label,
  lineClass,
  wheelTracks,
} from "./figure";
import type { Workspace } from "./workspace";

const ROVER_COLOUR = "#ffffff";
const ROCK_COLOURS = ["#fff3b0", "#ff9f1c", ALARM_COLOUR];
const TRACK_COLOURS = { true: "#ffffff", estimated: "#a3e635", dead_reckoning: "#f472b6" };

/** A planned path with its direction and the tracks of its wheels. */
export function pathLines(terrain: Terrain, rover: Rover, path: Track, colour: string, title: string): Line[] {
  const poses = path.map((pose) => terrain.poseInMetres(pose));
  const places = path.map((pose) => terrain.metres(pose));
  return [...wheelTracks(rover, poses, colour), { places, colour, width: 3, directed: true, title }];
}

/** The tracks of Monte Carlo runs, so sheer that their density shows. */
export function spreadLines(terrain: Terrain, tracks: Place[][], colour: string): Line[] {
  return tracks.map((track) => ({
    places: track.map((place) => terrain.metres(place)),
    colour,
    width: 1,
    opacity: 0.3,
  }));
}

function vehicleFigure({ vehicle }: Report["map"]): Figure {
  if (!vehicle) return {};
  if (vehicle.heading !== undefined)
    return { rovers: [{ pose: [...vehicle.place, vehicle.heading], colour: ROVER_COLOUR }] };
  return { marks: [{ place: vehicle.place, colour: ROVER_COLOUR, look: "dot", label: "cameras" }] };
}

function addRocks(workspace: Workspace): void {
  const circles = workspace.terrain.map.rocks.map(({ x, y, radius, height, level }) =>
    L.circle([y, x], { radius, color: ROCK_COLOURS[level - 1], weight: level * 0.8, fillOpacity: 0 }).bindTooltip(
      label(`rock of ${height.toFixed(2)} m, level ${level}`),
    ),
  );
  const classes = ROCK_COLOURS.map((colour, index) => lineClass(`rock, level ${index + 1}`, colour));
  if (circles.length) workspace.addMapOverlay("Rocks", L.layerGroup(circles), { classes }, false);
}

function chainsFigure(terrain: Terrain, { chains }: Evaluation, tracks: SampleTracks = {}): Figure {
  const lines = Object.entries(chains).flatMap(([name, chain]): Line[] => {
    const colour = chain.ruled_out ? ALARM_COLOUR : "#ffffff";
    const title = `${name}: ${chain.ruled_out ? "ruled out" : `risk ${chain.risk.toFixed(2)}`}`;
    const places = chain.reference_track.map((place) => terrain.metres(place));
    return [...spreadLines(terrain, tracks[name] ?? [], colour), { places, colour, width: 1.5, dashed: true, title }];
  });
  return { lines };
}

function driveFigure(terrain: Terrain, drive: Drive): Figure {
  const lines = Object.entries(TRACK_COLOURS).map(([name, colour]) => ({
    places: drive.tracks[name as keyof typeof TRACK_COLOURS].map((pose) => terrain.metres(pose)),
    colour,
    width: name === "true" ? 4 : 2,
    title: words(name),
  }));
  // As short strokes and not as marks, since there can be thousands.
  const half = terrain.map.cell / 2;
  const obstacles = drive.obstacles.map(
    ([x, y]): Line => ({
      places: [
        [x - half, y],
        [x + half, y],
      ],
      colour: ALARM_COLOUR,
      width: 3,
    }),
  );
  const marks = drive.events
    .filter((event) => event.recovery)
    .map(
      (event): Mark => ({
        place: terrain.metres(event.position),
        colour: "#fde047",
        look: "dot",
        label: `${words(event.class)}: ${event.recovery}`,
      }),
    );
  return { lines: [...lines, ...obstacles], marks };
}

function addResult(workspace: Workspace, result: Result, suffix: string): void {
  const { terrain } = workspace;
  if (result.kind === "evaluation") {
    if (result.risk)
      workspace.addMapOverlay(`Risk${suffix}`, workspace.map.image(result.risk.image), result.risk.legend, false);
    const classes = [lineClass("evaluated chain and its runs", "#ffffff")];
    workspace.addOverlay(`Chains${suffix}`, chainsFigure(terrain, result.content, result.tracks), { classes }, false);
  }
  if (result.kind === "drive") {
    const classes = Object.entries(TRACK_COLOURS).map(([name, colour]) => lineClass(`${words(name)} track`, colour));
    workspace.addOverlay(`Drive${suffix}`, driveFigure(terrain, result.content), { classes }, false);
  }
  if (result.kind === "find") addObjectOverlays(workspace, result.content, suffix);
  if (result.kind === "reach") addReachOverlay(workspace, result.name, result.content, suffix);
}

export function addOverlays(workspace: Workspace, report: Report): void {
  const { terrain, rover } = workspace;
  workspace.draw("vehicle", vehicleFigure(report.map));
  addRocks(workspace);
  const current = report.results.filter((result) => !result.stale);
  const paths = current.flatMap(({ kind, name, content }): Figure[] => {
    if (kind !== "plan") return [];
    const [first, last] = [content.path[0], content.path.at(-1)];
    if (!first || !last) return [];
    return [
      {
        lines: pathLines(terrain, rover, content.path, PATH_COLOUR, name),
        marks: [{ place: terrain.metres(last), colour: PATH_COLOUR, look: "dot", label: name }],
        rovers: [{ pose: terrain.poseInMetres(first), colour: PATH_COLOUR }],
      },
    ];
  });
  const classes = [lineClass("planned path and wheel tracks", PATH_COLOUR)];
  if (paths.length) workspace.addOverlay("Paths", joined(paths), { classes }, true);
  for (const result of current) {
    const hasSiblings = current.filter((other) => other.kind === result.kind).length > 1;
    addResult(workspace, result, hasSiblings ? ` (${result.name})` : "");
  }
}
