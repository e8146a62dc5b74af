// The operator's plans and zones, as figures on the ground.
import { distance, placeOf, poseAlong } from "../ground/geometry";
import type { Terrain } from "../ground/terrain";
import type { Chain, Outcome, Place, Route, Rover, Zone } from "../types";
import { ALARM_COLOUR, type Figure, type Line, type Mark, joined } from "../views/figure";
import { pathLines, spreadLines } from "../views/overlays";
import type { NamedPlan } from "./plan_book";
import { chainOf, statusOf } from "./status";

const STALE_COLOUR = "#9aa4b4";

/** What dragging does. Places are in metres. */
export type Handles = {
  moveStart: (place: Place) => void;
  movePoint: (index: number, place: Place) => void;
  insertPoint: (index: number, place: Place) => void;
};

// A zone that was not drawn on the page may have another class, as docs/formats.md lists them.
const ZONE_CLASSES = [
  { values: ["red", "3"], title: "Forbidden", colour: ALARM_COLOUR },
  { values: ["orange", "2"], title: "Orange", colour: "#f0a030" },
];

export function classOf({ properties }: Zone): { title: string; colour: string } {
  const [, value] = Object.entries(properties ?? {}).find(([key]) => key.toLowerCase() === "zone") ?? [];
  const other = { title: "Open", colour: "#b8ecc4" };
  return ZONE_CLASSES.find(({ values }) => values.includes(String(value).toLowerCase())) ?? other;
}

export function zonesFigure(terrain: Terrain, zones: Zone[]): Figure {
  const lines = zones.flatMap((zone) => {
    const { type, coordinates } = zone.geometry;
    const rings = type === "Polygon" ? coordinates : (coordinates as unknown as Place[][][]).flat();
    const style = { colour: classOf(zone).colour, width: 2, dashed: true, fill: 0.2 };
    return rings.map((ring): Line => ({ ...style, places: ring.map((place) => terrain.metres(place)) }));
  });
  return { lines };
}

export function isAtRover({ map: { vehicle } }: Terrain, start: Route["start"]): boolean {
  // In metres and degrees: the rounding of a stored start.
  const ROUNDING = 0.01;
  if (!start || start.heading === null || vehicle?.heading === undefined) return false;
  return distance([start.x, start.y], vehicle.place) < ROUNDING && Math.abs(start.heading - vehicle.heading) < ROUNDING;
}

/** The run that rules a plan out. It slips, so its mishap may lie off the path. */
function mishapFigure(terrain: Terrain, { reference_track, main_risk }: Chain): Figure {
  const places = reference_track.map((place) => terrain.metres(place));
  return {
    lines: [{ places, colour: ALARM_COLOUR, width: 1.5, title: "the run that rules it out" }],
    marks: [{ place: terrain.metres(main_risk.position), colour: ALARM_COLOUR, look: "cross", label: "mishap" }],
  };
}

/** A path that may not be driven is dashed, and has no wheel tracks. */
function pathFigure(
  terrain: Terrain,
  rover: Rover,
  { name, colour }: NamedPlan,
  outcome: Outcome,
  isSelected: boolean,
): Figure {
  const path = outcome.plan?.path;
  if (!path) return {};
  const places = path.map((pose) => terrain.metres(pose));
  const { refusal } = outcome.verdict;
  const title = refusal ? `${name}: ${statusOf(outcome).headline}` : name;
  // Clear of the arrows and of the handles.
  const TAG_SHARE = 0.65;
  const tag: Mark = { place: placeOf(poseAlong(places, TAG_SHARE)), colour, look: "tag", label: title };
  if (refusal) {
    const line = { places, colour: outcome.stale ? STALE_COLOUR : ALARM_COLOUR, width: 2, dashed: true };
    const chain = isSelected ? chainOf(outcome) : undefined;
    return joined([
      { lines: [line], marks: [{ ...tag, colour: line.colour }] },
      chain ? mishapFigure(terrain, chain) : {},
    ]);
  }
  const lines = isSelected
    ? pathLines(terrain, rover, path, colour, name)
    : [{ places, colour, width: 2, directed: true, title }];
  return { lines, marks: [tag] };
}

function obstructionsFigure(terrain: Terrain, { colour }: NamedPlan, { obstructions, stale }: Outcome): Figure {
  const figures = (stale ? [] : obstructions).map(({ blockers, nearest = [] }): Figure => {
    const crosses = blockers.map(
      (place): Mark => ({ place: terrain.metres(place), colour: ALARM_COLOUR, look: "cross", label: "in the way" }),
    );
    const end = nearest.at(-1);
    if (!end) return { marks: crosses };
    return {
      lines: [{ places: nearest.map((pose) => terrain.metres(pose)), colour, width: 2, dashed: true, directed: true }],
      marks: [...crosses, { place: terrain.metres(end), colour, look: "tag", label: "nearest safe approach" }],
      rovers: [{ pose: terrain.poseInMetres(end), colour }],
    };
  });
  return joined(figures);
}

/** One in the middle of each leg, which becomes a waypoint when it is dragged. */
function legHandles(
  terrain: Terrain,
  { route, colour }: NamedPlan,
  outcome: Outcome | undefined,
  handles: Handles,
): Mark[] {
  const plan = outcome?.stale || !route.in_order ? undefined : outcome?.plan;
  let firstSegment = 0;
  return (plan?.visits ?? []).flatMap(({ name, after_segments }): Mark[] => {
    const leg = plan?.segments.slice(firstSegment, after_segments) ?? [];
    firstSegment = after_segments;
    if (!leg[0]) return [];
    const corners = [leg[0].from, ...leg.map(({ to }) => to)].map((corner) => terrain.metres(corner));
    const index = route.points.findIndex((point) => point.name === name);
    return [
      {
        place: placeOf(poseAlong(corners, 0.45)),
        colour,
        look: "handle",
        move: (place) => handles.insertPoint(index, place),
      },
    ];
  });
}

function routeFigure(
  terrain: Terrain,
  { route: { start, points }, colour }: NamedPlan,
  outcome: Outcome | undefined,
  handles: Handles | undefined,
): Figure {
  const marks = points.map(({ x, y, name }, index): Mark => {
    const move = handles && ((place: Place) => handles.movePoint(index, place));
    return { place: terrain.metres([x, y]), colour, look: "dot", label: name, move };
  });
  if (!start || isAtRover(terrain, start)) return { marks };
  const place = terrain.metres([start.x, start.y]);
  const heading = start.heading ?? (outcome?.stale ? undefined : outcome?.plan?.path[0]?.[2]);
  return {
    marks: [...marks, { place, colour, look: "dot", label: "start", move: handles?.moveStart }],
    rovers: heading === undefined ? [] : [{ pose: [...place, heading], colour }],
  };
}

/** The selected plan is shown in full, and any other only by its path. Without `handles`, nothing can be dragged. */
export function planFigure(
  terrain: Terrain,
  rover: Rover,
  plan: NamedPlan,
  outcome: Outcome | undefined,
  selection?: { handles?: Handles },
): Figure {
  const path = outcome ? pathFigure(terrain, rover, plan, outcome, selection !== undefined) : {};
  if (!selection) return path;
  const { handles } = selection;
  return joined([
    path,
    outcome ? obstructionsFigure(terrain, plan, outcome) : {},
    { marks: handles ? legHandles(terrain, plan, outcome, handles) : [] },
    routeFigure(terrain, plan, outcome, handles),
  ]);
}

const tracksOf = (outcome: Outcome | undefined): Place[][] => Object.values(outcome?.tracks ?? {})[0] ?? [];

export function spreadFigure(terrain: Terrain, { colour }: NamedPlan, outcome: Outcome | undefined): Figure {
  return { lines: spreadLines(terrain, tracksOf(outcome), colour) };
}
