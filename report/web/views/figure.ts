// What is drawn on the ground, described once for the photograph, the map and the 3D view. Places are in metres.
import { element } from "../dom";
import { densified, lengthsAlong, offsetFrom, placeOf } from "../ground/geometry";
import type { Place, Pose, Rover, RoverPart } from "../types";

export const PATH_COLOUR = "#22d3ee";
export const ALARM_COLOUR = "#ff3b5c";
export const OUTLINE_COLOUR = "#14181f";

export interface Line {
  places: Place[];
  colour: string;
  /** In pixels. A line over one pixel wide gets a dark outline. */
  width: number;
  opacity?: number;
  dashed?: boolean;
  /** Whether arrows show which way it runs. */
  directed?: boolean;
  /** The opacity of its inside, on the map. */
  fill?: number;
  title?: string;
}

export interface Mark {
  place: Place;
  colour: string;
  /** As in style.css. A tag is only its label. */
  look: "dot" | "handle" | "cross" | "ring" | "tag";
  label?: string;
  /** If it is given, the mark can be dragged. */
  move?: (place: Place) => void;
}

export type PlacedRover = { pose: Pose; colour: string };
export type Figure = { lines?: Line[]; marks?: Mark[]; rovers?: PlacedRover[] };

export const joined = (figures: Figure[]): Figure => ({
  lines: figures.flatMap((figure) => figure.lines ?? []),
  marks: figures.flatMap((figure) => figure.marks ?? []),
  rovers: figures.flatMap((figure) => figure.rovers ?? []),
});

// Leaflet takes a string for HTML.
export const label = (text: string) => element("span", {}, text);
export const lineClass = (text: string, colour: string) => ({ label: text, colour, pattern: "line" });
/** Where a directed line has its arrows, as shares of its length. */
export const ARROW_SHARES = [0.2, 0.8];

/** It has no size of its own, and stands at the mark's place. */
export function markElement({ colour, look, label: text }: Mark): HTMLElement {
  const mark = element("div", { className: `mark ${look}` }, element("i"), text ? label(text) : "");
  mark.style.setProperty("--colour", colour);
  return mark;
}

/** The line in steps short enough to follow the ground. */
export function alongGround(places: Place[], cell: number): Place[] {
  // More would not show, even over a whole screen.
  const MOST_STEPS = 300;
  const spacing = Math.max(2 * cell, (lengthsAlong(places).at(-1) ?? 0) / MOST_STEPS);
  return densified(
    places.map(([x, y]) => [x, y, 0]),
    spacing,
  ).map(placeOf);
}

function outlineOf({ back, front, right, left }: RoverPart, pose: Pose): Place[] {
  const corners: Place[] = [
    [back, right],
    [front, right],
    [front, left],
    [back, left],
    [back, right],
  ];
  return corners.map((corner) => offsetFrom(pose, ...corner));
}

/** An arrowhead over the front of the body, in the rover's own frame. */
export function noseOf(rover: Rover): Place[] {
  const { front = 0, left = 0 } = rover.parts.find((part) => part.kind === "body") ?? {};
  return [
    [0, left / 2],
    [0.9 * front, 0],
    [0, -left / 2],
    [0, left / 2],
  ];
}

/** The rover from above: its wheels, its body, its panels, and an arrowhead for its heading. */
export function footprint(rover: Rover, { pose, colour }: PlacedRover): Line[] {
  const outlines = rover.parts
    .filter((part) => part.kind !== "belly")
    .map((part) => ({
      places: outlineOf(part, pose),
      colour,
      width: part.kind === "body" ? 1.5 : 1,
      fill: part.kind === "wheel" ? 0.5 : 0.1,
    }));
  return [
    ...outlines,
    { places: noseOf(rover).map((corner) => offsetFrom(pose, ...corner)), colour, width: 1, fill: 0.9 },
  ];
}

/** Where the middle of each wheel runs along a path. */
export function wheelTracks(rover: Rover, path: Pose[], colour: string): Line[] {
  const poses = densified(path, Number.POSITIVE_INFINITY);
  return rover.contacts.map((contact) => ({
    places: poses.map((pose) => offsetFrom(pose, ...contact)),
    colour,
    width: 1.5,
  }));
}
