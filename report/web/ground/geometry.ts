// Plane geometry. Places are in metres, and a heading is in degrees, counter-clockwise from the map's x axis.
import type { Bounds, Place, Pose } from "../types";

export const radians = (angle: number) => (angle * Math.PI) / 180;
export const degrees = (angle: number) => (angle * 180) / Math.PI;
/** From 0 up to the period. */
export const wrapped = (value: number, period: number) => value - period * Math.floor(value / period);
/** In degrees, clockwise from north. */
export const azimuthOf = (heading: number) => wrapped(90 - heading, 360);
export const between = (from: number, to: number, share: number) => from + share * (to - from);

type Located = Place | Pose;
export const placeOf = ([x, y]: Located): Place => [x, y];
export const distance = (from: Located, to: Located) => Math.hypot(to[0] - from[0], to[1] - from[1]);
export const headingOf = (from: Located, to: Located) => degrees(Math.atan2(to[1] - from[1], to[0] - from[0]));
export const centreOf = ({ west, south, east, north }: Bounds): Place => [(west + east) / 2, (south + north) / 2];
export const longerSide = ({ west, south, east, north }: Bounds) => Math.max(east - west, north - south);
export const holds = ({ west, south, east, north }: Bounds, x: number, y: number) =>
  x >= west && x < east && y > south && y <= north;
export const cornersOf = ({ west, south, east, north }: Bounds): Place[] => [
  [west, south],
  [east, south],
  [east, north],
  [west, north],
];

export function boundsAround(places: Located[], margin: number): Bounds {
  const none = Number.POSITIVE_INFINITY;
  const bounds = { west: none, south: none, east: -none, north: -none };
  for (const [x, y] of places) {
    bounds.west = Math.min(bounds.west, x - margin);
    bounds.east = Math.max(bounds.east, x + margin);
    bounds.south = Math.min(bounds.south, y - margin);
    bounds.north = Math.max(bounds.north, y + margin);
  }
  return bounds;
}

/** Its sides are in the wrong order if the two do not meet. */
export const intersection = (first: Bounds, second: Bounds): Bounds => ({
  west: Math.max(first.west, second.west),
  south: Math.max(first.south, second.south),
  east: Math.min(first.east, second.east),
  north: Math.min(first.north, second.north),
});

/** The place that lies so far ahead of the pose, and so far to its left. */
export function offsetFrom([x, y, heading]: Pose, ahead: number, left: number): Place {
  const cosine = Math.cos(radians(heading));
  const sine = Math.sin(radians(heading));
  return [x + cosine * ahead - sine * left, y + sine * ahead + cosine * left];
}

/** The heading turns the shorter way. */
export function poseBetween(from: Pose, to: Pose, share: number): Pose {
  const turn = wrapped(to[2] - from[2] + 180, 360) - 180;
  return [between(from[0], to[0], share), between(from[1], to[1], share), from[2] + share * turn];
}

/** With further poses between, so that no step is longer than `spacing`, and no turn is over a few degrees. */
export function densified(poses: Pose[], spacing: number): Pose[] {
  // A wheel's arc in a point turn then looks round.
  const LARGEST_TURN = 10;
  return poses.flatMap((to, index) => {
    const from = poses[index - 1];
    if (!from) return [to];
    const turn = Math.abs(poseBetween(from, to, 1)[2] - from[2]);
    const steps = Math.ceil(Math.max(distance(from, to) / spacing, turn / LARGEST_TURN, 1));
    return Array.from({ length: steps }, (_, step) => poseBetween(from, to, (step + 1) / steps));
  });
}

/** For each place, the length of the line up to it. */
export function lengthsAlong(places: Located[]): number[] {
  let length = 0;
  return places.map((place, index) => {
    length += distance(places[index - 1] ?? place, place);
    return length;
  });
}

/** The two neighbours of a value in a rising list, and its share of the way between them. */
export function bracket(list: number[], value: number): { before: number; after: number; share: number } {
  let before = 0;
  let after = list.length - 1;
  while (after - before > 1) {
    const middle = (before + after) >> 1;
    if ((list[middle] ?? 0) <= value) before = middle;
    else after = middle;
  }
  const [low = 0, high = 0] = [list[before], list[after]];
  return { before, after, share: high > low ? Math.min(Math.max((value - low) / (high - low), 0), 1) : 1 };
}

/** The place at that share of the line's length, with the heading of the line there. */
export function poseAlong(places: Located[], share: number): Pose {
  const lengths = lengthsAlong(places);
  const found = bracket(lengths, share * (lengths.at(-1) ?? 0));
  const [from = [0, 0], to = from] = [places[found.before], places[found.after]];
  return [between(from[0], to[0], found.share), between(from[1], to[1], found.share), headingOf(from, to)];
}
