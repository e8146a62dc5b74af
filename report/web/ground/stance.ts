// How the rover stands at a pose, in the planner's way: rigid, on the plane that best fits the ground under its wheels.
import { Matrix3, Vector3 } from "three";
import type { Pose, Rover, RoverPart } from "../types";
import { between, degrees, offsetFrom } from "./geometry";
import type { Terrain } from "./terrain";

/** The rises for each metre forward and to the left, and the height under the rover's centre. */
export type Plane = { forward: number; left: number; height: number };

/** All NaN if a wheel's ground is. */
export function planeUnder(rover: Rover, pose: Pose, heightAt: (x: number, y: number) => number): Plane {
  const normal = new Matrix3().multiplyScalar(0);
  const sums = new Vector3();
  for (const [ahead, left] of rover.contacts) {
    const row = [ahead, left, 1];
    normal.fromArray(
      normal.elements.map((sum, index) => sum + (row[index % 3] ?? 0) * (row[Math.floor(index / 3)] ?? 0)),
    );
    sums.addScaledVector(new Vector3(ahead, left, 1), heightAt(...offsetFrom(pose, ahead, left)));
  }
  const { x, y, z } = sums.applyMatrix3(normal.invert());
  return { forward: x, left: y, height: z };
}

export const tiltOf = ({ forward, left }: Plane) => degrees(Math.atan(Math.hypot(forward, left)));

function clearanceOfPart(terrain: Terrain, part: RoverPart, pose: Pose, plane: Plane): number {
  // Along each side. It bounds the time for a large rover on fine cells.
  const MOST_SAMPLES = 100;
  const steps = (length: number) => Math.min(Math.ceil(length / terrain.cellAt(pose[0], pose[1])), MOST_SAMPLES) || 1;
  const lengthwise = steps(part.front - part.back);
  const crosswise = steps(part.left - part.right);
  let least = Number.POSITIVE_INFINITY;
  for (let row = 0; row <= lengthwise; row++) {
    const ahead = between(part.back, part.front, row / lengthwise);
    for (let column = 0; column <= crosswise; column++) {
      const left = between(part.right, part.left, column / crosswise);
      const underside = plane.height + plane.forward * ahead + plane.left * left + part.underside;
      const gap = underside - terrain.surface(...offsetFrom(pose, ahead, left));
      if (gap < least) least = gap;
    }
  }
  return least;
}

/** The least gap between known ground and the belly, the body or a panel. NaN if there is none under them. */
export function clearanceAt(terrain: Terrain, rover: Rover, pose: Pose, plane: Plane): number {
  if (Number.isNaN(plane.height)) return Number.NaN;
  const gaps = rover.parts
    .filter((part) => part.kind !== "wheel")
    .map((part) => clearanceOfPart(terrain, part, pose, plane));
  const least = Math.min(...gaps);
  return Number.isFinite(least) ? least : Number.NaN;
}

/** Of the circle that the rover sweeps when it turns. */
export const reachOf = (rover: Rover) =>
  Math.max(
    ...rover.parts.map(({ back, front, right, left }) => Math.hypot(Math.max(-back, front), Math.max(-right, left))),
  );
