// A place in words.
import { rounded } from "../dom";
import type { Place, Triple } from "../types";
import { azimuthOf, degrees, headingOf, holds } from "./geometry";
import type { Terrain } from "./terrain";
import { zoneOf } from "./zones";

const STATES = ["out of view", "measured", "occluded", "in view but unmatched"];

function coordinatesOf(terrain: Terrain, place: Place): string {
  const [x, y] = terrain.units(place).map((value) => value.toFixed(terrain.isInDegrees ? 7 : 3));
  return `x ${x}, y ${y}`;
}

export function describeGround(terrain: Terrain, place: Place): string[] {
  const { map } = terrain;
  if (!holds(map.bounds, ...place)) return [coordinatesOf(terrain, place), "off the map"];
  const at = (name: Parameters<Terrain["at"]>[0]) => terrain.at(name, ...place);
  const height = map.heightOrigin + terrain.height(...place);
  const sigma = Number.isNaN(at("sigma")) ? "" : ` ± ${at("sigma").toFixed(3)}`;
  const facts = [
    coordinatesOf(terrain, place),
    Number.isNaN(height) ? `no height: ${STATES[at("state") || 0]}` : `height ${height.toFixed(3)}${sigma} m`,
  ];
  if (!Number.isNaN(at("slope"))) facts.push(`slope ${at("slope").toFixed(1)}°`);
  const zone = zoneOf(terrain, ...place);
  const causes = map.hazards.filter((_, bit) => zone.isRed && at("hazards") & (1 << bit));
  const cost = Number.isFinite(at("cost")) ? `, cost ${at("cost").toFixed(1)} per metre` : "";
  facts.push(`${zone.name}${causes.length ? `: near ${causes.join(", ")}` : cost}`);
  return [...facts, ...reductionAt(terrain, place)];
}

/** A remark if the page has only coarser cells there than the map has. */
export function reductionAt(terrain: Terrain, place: Place): string[] {
  // More than rounding.
  const NOTICEABLE = 1.01;
  const cell = terrain.cellAt(...place);
  return cell > NOTICEABLE * terrain.map.cell ? [`from cells reduced to ${rounded(cell)} m`] : [];
}

export function describeDirection([east, north, up]: Triple): string {
  const azimuth = azimuthOf(headingOf([0, 0], [east, north]));
  const elevation = degrees(Math.atan2(up, Math.hypot(east, north)));
  return `azimuth ${azimuth.toFixed(1)}°, elevation ${elevation.toFixed(1)}°`;
}

/** Of measured ground, as a camera at `eye` has it. */
export function describeSight(terrain: Terrain, eye: Triple, [x, y]: Place): string[] {
  const sight: Triple = [x - eye[0], y - eye[1], terrain.height(x, y) - eye[2]];
  return Number.isNaN(sight[2]) ? [] : [`${describeDirection(sight)}, range ${Math.hypot(...sight).toFixed(2)} m`];
}
