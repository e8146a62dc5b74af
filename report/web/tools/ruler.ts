import { byId, percent } from "../dom";
import { reductionAt } from "../ground/describe";
import { azimuthOf, between, boundsAround, densified, distance, headingOf, placeOf } from "../ground/geometry";
import { reachOf } from "../ground/stance";
import type { Terrain } from "../ground/terrain";
import type { Place, Pose } from "../types";
import type { Mark } from "../views/figure";
import type { Workspace } from "../views/workspace";
import type { ProfilePanel } from "./profile_panel";
import type { Tool } from "./toolbar";

const RULER_COLOUR = "#fde047";

const lineOf = (from: Place, to: Place): Pose[] => [from, to].map(([x, y]) => [x, y, headingOf(from, to)]);

/** With its standard deviation, if that is known. The errors of the heights are taken as independent. */
function plusMinus(value: number, sigmas: number[]): string {
  const sigma = Math.hypot(...sigmas);
  return `${value.toFixed(3)}${Number.isNaN(sigma) ? "" : ` ± ${sigma.toFixed(3)}`} m`;
}

/** How far the measured ground stands above the straight line between the ends: the height of a rock that it crosses. */
function describeBulge(terrain: Terrain, from: Place, to: Place): string[] {
  // It bounds the time on a line that crosses a whole large map.
  const MOST_POINTS = 4000;
  // Of the line. With more, it probably runs through the ground that the rock hides, and misses the rock.
  const MOST_UNKNOWN = 0.25;
  const length = distance(from, to);
  const [first, last] = [terrain.height(...from), terrain.height(...to)];
  const points = densified(lineOf(from, to), Math.max(terrain.map.cell / 4, length / MOST_POINTS)).map((pose) => {
    const share = distance(from, pose) / length;
    return { place: placeOf(pose), share, bulge: terrain.height(pose[0], pose[1]) - between(first, last, share) };
  });
  const top = points.reduce((highest, point) => (point.bulge > highest.bulge ? point : highest));
  const sigmaAt = (place: Place) => terrain.at("sigma", ...place);
  const sigmas = [sigmaAt(top.place), (1 - top.share) * sigmaAt(from), top.share * sigmaAt(to)];
  const unknown = points.filter(({ bulge }) => Number.isNaN(bulge)).length / points.length;
  if (unknown > MOST_UNKNOWN)
    return [`${percent(unknown)} of the line was not measured: for a rock, click its foot and its top`];
  return [
    `highest over the line ${plusMinus(top.bulge, sigmas)}`,
    ...(unknown ? ["part of it was not measured, and may be higher"] : []),
  ];
}

function describeLine(terrain: Terrain, from: Place, to: Place): string[] {
  const length = `length ${distance(from, to).toFixed(3)} m, azimuth ${azimuthOf(headingOf(from, to)).toFixed(1)}°`;
  const rise = terrain.height(...to) - terrain.height(...from);
  if (Number.isNaN(rise)) return [length, "no rise: an end was not measured"];
  const sigmas = [from, to].map((end) => terrain.at("sigma", ...end));
  return [
    length,
    `rise ${plusMinus(rise, sigmas)}`,
    ...describeBulge(terrain, from, to),
    ...reductionAt(terrain, from),
  ];
}

/** Two picks make a line, whose ends can be dragged. A third starts the next. */
export function rulerTool(workspace: Workspace, profiles: ProfilePanel): Tool {
  const { terrain, rover } = workspace;
  let ends: Place[] = [];
  const show = async () => {
    const shown = ends;
    const [from, to] = shown;
    const moved = (index: number) => (place: Place) => {
      ends = shown.map((end, other) => (other === index ? place : end));
      show();
    };
    const marks = shown.map((place, index): Mark => ({ place, colour: RULER_COLOUR, look: "dot", move: moved(index) }));
    workspace.draw("ruler", { lines: to ? [{ places: shown, colour: RULER_COLOUR, width: 2 }] : [], marks });
    byId("measured").textContent = "";
    byId("ruler-result").hidden = !from;
    if (!from) profiles.offer("ruler", "", []);
    if (!from || !to || !distance(from, to)) return;
    await terrain.refine("profile", boundsAround(shown, reachOf(rover)));
    if (shown !== ends) return;
    byId("measured").textContent = describeLine(terrain, from, to).join("\n");
    profiles.offer("ruler", "the ruler", lineOf(from, to));
    profiles.open("ruler");
  };
  const setEnds = (places: Place[]) => {
    ends = places;
    show();
  };
  byId("clear-ruler").onclick = () => setEnds([]);
  const help = "Click two ends. For a rock's height, click its foot and its top.";
  return {
    name: "ruler",
    title: "Ruler",
    key: "r",
    help,
    use: (place) => setEnds(ends.length === 1 ? [...ends, place] : [place]),
  };
}
