// The ground along a line or a path, and how the rover would stand on it.
import { reductionAt } from "../ground/describe";
import { densified, lengthsAlong, placeOf } from "../ground/geometry";
import { clearanceAt, planeUnder, tiltOf } from "../ground/stance";
import type { Terrain } from "../ground/terrain";
import type { Place, Pose, Rover } from "../types";

/** Each value is NaN where it is not known. */
export interface ProfilePoint {
  place: Place;
  /** From the start. */
  length: number;
  /** Of the ground that the rover is taken to drive on. */
  height: number;
  /** Whether that height is assumed: over a bridged gap, or on ground that is taken as safe unseen. */
  isAssumed: boolean;
  /** Whether the page has only coarser cells there than the map has. */
  isReduced: boolean;
  sigma: number;
  tilt: number;
  clearance: number;
}

// More would not show in a chart, and would take longer than a click should.
const MOST_POINTS = 400;

/** The poses are in metres. */
export function profileAlong(terrain: Terrain, rover: Rover, path: Pose[]): ProfilePoint[] {
  const poses = densified(path, Math.max(terrain.map.cell / 2, (lengthsAlong(path).at(-1) ?? 0) / MOST_POINTS));
  const lengths = lengthsAlong(poses);
  return poses.map((pose, index) => {
    const place = placeOf(pose);
    const plane = planeUnder(rover, pose, (x, y) => terrain.surface(x, y));
    const height = terrain.surface(...place);
    return {
      place,
      length: lengths[index] ?? 0,
      height,
      isAssumed: !Number.isNaN(height) && Number.isNaN(terrain.height(...place)),
      isReduced: reductionAt(terrain, place).length > 0,
      sigma: terrain.at("sigma", ...place),
      tilt: tiltOf(plane),
      clearance: clearanceAt(terrain, rover, pose, plane),
    };
  });
}

/** The least and the greatest of the known values; NaN if there are none. */
export function extremes(values: number[]): [number, number] {
  const known = values.filter(Number.isFinite);
  return known.length
    ? [known.reduce((a, b) => Math.min(a, b)), known.reduce((a, b) => Math.max(a, b))]
    : [Number.NaN, Number.NaN];
}

/** In words. Both leave out poses with a wheel on unknown ground. */
export function stanceFigures(rover: Rover, profile: ProfilePoint[]): { tilt: string; clearance: string } {
  const [, steepest] = extremes(profile.map(({ tilt }) => tilt));
  const [least] = extremes(profile.map(({ clearance }) => clearance));
  const step = Math.max(0, ...profile.map(({ length }, index) => length - (profile[index - 1]?.length ?? 0)));
  const doubts = [
    profile.some(({ tilt }) => Number.isNaN(tilt)) && "where known",
    profile.some(({ isAssumed }) => isAssumed) && "partly assumed",
    profile.some(({ isReduced }) => isReduced) && "from reduced cells",
    // A wheel could then step over a rock.
    step > rover.wheelRadius && `checked every ${step.toFixed(2)} m`,
  ].filter(Boolean);
  const where = doubts.length ? ` (${doubts.join(", ")})` : "";
  return {
    tilt: Number.isNaN(steepest) ? "not known" : `${steepest.toFixed(1)}°${where}`,
    clearance: Number.isNaN(least) ? "not known" : `${least.toFixed(3)} m${where}`,
  };
}
