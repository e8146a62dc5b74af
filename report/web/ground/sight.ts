// Where lines of sight meet the ground. A line that sinks below the ground within a gap in the heights has no
// answer. One that passes over a gap goes on, whatever may stand there unmeasured.
import type { Place, Triple } from "../types";
import { between, cornersOf, distance, wrapped } from "./geometry";
import type { Terrain } from "./terrain";

// A steeper rise than this, for each metre, may be the edge of an overhang, under which one sees farther.
const STEEPEST_FACE = 12;

/** From and to how far along a line one of its coordinates lies between the two limits. */
function stretchWithin(start: number, rate: number, low: number, high: number): [number, number] {
  const first = (low - start) / rate;
  const second = (high - start) / rate;
  return [Math.min(first, second), Math.max(first, second)];
}

/** The first place at which the line from `eye` along the unit vector `direction` meets `heightAt`. */
export function firstHit(
  terrain: Terrain,
  eye: Triple,
  direction: Triple,
  heightAt: (x: number, y: number) => number,
): Place | null {
  const { west, south, east, north } = terrain.map.values.bounds;
  const alongX = stretchWithin(eye[0], direction[0], west, east);
  const alongY = stretchWithin(eye[1], direction[1], south, north);
  const placeAt = (range: number): Place => [eye[0] + range * direction[0], eye[1] + range * direction[1]];
  const level = Math.hypot(direction[0], direction[1]);
  // A line that looks straight down stays in one cell, and would have no end.
  const LEAST_LEVEL_SHARE = 1e-4;
  const last = Math.min(alongX[1], alongY[1], (east - west + north - south) / LEAST_LEVEL_SHARE);
  let before = { range: 0, ground: Number.NaN, gap: Number.NaN };
  for (let range = Math.max(alongX[0], alongY[0], 0); range < last; ) {
    const place = placeAt(range);
    const stride = terrain.cellAt(...place) / 2;
    const ground = heightAt(...place);
    const gap = eye[2] + range * direction[2] - ground;
    if (gap <= 0) {
      if (Number.isNaN(before.gap)) return -gap < stride ? place : null;
      if (ground - before.ground > STEEPEST_FACE * stride) return null;
      return placeAt(between(before.range, range, before.gap / (before.gap - gap)));
    }
    before = { range, ground, gap };
    range += stride / Math.max(level, LEAST_LEVEL_SHARE);
  }
  return null;
}

// In radians, between two headings or elevations of a table: under 2 cm across at 10 m.
const TABLE_STEP = 0.0015;
const TABLE_ROWS = Math.ceil(Math.PI / TABLE_STEP);
const rowOf = (up: number, level: number) => (Math.atan2(up, level) + Math.PI / 2) / TABLE_STEP;

/** The same for very many lines from one eye, to measured ground. One walk along a heading serves all its elevations. */
export class SightTable {
  /** For each heading that was asked for: by elevation, the level distance to the ground. */
  private readonly columns: Float32Array[] = [];
  private readonly farthest: number;

  constructor(
    private readonly terrain: Terrain,
    private readonly eye: Triple,
  ) {
    this.farthest = Math.max(...cornersOf(terrain.map.values.bounds).map((corner) => distance(eye, corner)));
  }

  /** In lengths of `direction`; NaN if it meets no measured ground. */
  rangeAlong([east, north, up]: Triple): number {
    const level = Math.sqrt(east * east + north * north);
    const index = Math.round(wrapped(Math.atan2(north, east), 2 * Math.PI) / TABLE_STEP);
    this.columns[index] ??= this.walk(index * TABLE_STEP);
    return (this.columns[index][Math.round(rowOf(up, level))] ?? Number.NaN) / level;
  }

  private walk(heading: number): Float32Array {
    const { terrain, eye } = this;
    const column = new Float32Array(TABLE_ROWS).fill(Number.NaN);
    const east = Math.cos(heading);
    const north = Math.sin(heading);
    let firstOpenRow = 0;
    let before = { level: 0, ground: Number.NaN, row: 0 };
    // Far away, a step need be no shorter than the table's columns are wide.
    for (let level = 0; level < this.farthest; level += Math.max(terrain.map.cell, 2 * TABLE_STEP * level)) {
      const ground = terrain.height(eye[0] + level * east, eye[1] + level * north);
      const row = rowOf(ground - eye[2], level);
      const isJoined = ground - before.ground <= STEEPEST_FACE * (level - before.level);
      for (; firstOpenRow <= row; firstOpenRow++) {
        if (isJoined)
          column[firstOpenRow] = between(before.level, level, (firstOpenRow - before.row) / (row - before.row));
      }
      before = { level, ground, row };
    }
    return column;
  }
}
