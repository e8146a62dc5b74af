// The named plans side by side: each on the same piece of the map with its Monte Carlo tracks, above its figures.
import { byId, element, metres, percent, rounded, shape } from "../dom";
import { boundsAround, centreOf, longerSide } from "../ground/geometry";
import { reachOf } from "../ground/stance";
import type { Terrain } from "../ground/terrain";
import { zonesFromAbove } from "../ground/zones";
import { profileAlong, stanceFigures } from "../tools/profile";
import type { Bounds, Chain, Outcome, Place, Plan, Rover } from "../types";
import { type Line, OUTLINE_COLOUR, footprint } from "../views/figure";
import type { NamedPlan, PlanBook } from "./plan_book";
import { planFigure, spreadFigure } from "./plan_figures";
import { chainOf, mainRiskOf, riskIntervalOf, statusLine, statusOf } from "./status";

/** A stale plan has none of the last three. */
type Column = {
  named: NamedPlan;
  outcome?: Outcome;
  lines: Line[];
  plan?: Plan;
  chain?: Chain;
  stance?: ReturnType<typeof stanceFigures>;
};

// As in style.css.
const SMALL_MAP_PIXELS = 320;

// One that is ruled out has only its reference run.
const ofRuns =
  (text: (chain: Chain, runs: number) => string) =>
  ({ chain, outcome }: Column) =>
    chain && !chain.ruled_out ? text(chain, outcome?.evaluation?.runs ?? 0) : undefined;

const ROWS: Record<string, (column: Column) => string | undefined> = {
  Length: ({ plan }) => plan && metres(plan.length),
  "On unseen ground": ({ plan }) => plan && metres(plan.unseen_length),
  "Largest tilt": ({ stance }) => stance?.tilt,
  "Least clearance": ({ stance }) => stance?.clearance,
  "Risk, 95% interval": ofRuns(riskIntervalOf),
  "Main risk": ({ chain }) => chain && (chain.ruled_out ?? mainRiskOf(chain)),
  Mishaps: ofRuns((chain, runs) => `${Math.round(runs * (chain.mishap_probability ?? 0))} of ${runs} runs`),
  "Collisions, level 1 / 2 / 3": ofRuns(({ collision_probability: { l1, l2, l3 } }) =>
    [l1, l2, l3].map(percent).join(" / "),
  ),
  "Expected miss": ofRuns((chain) => metres(chain.expected_miss)),
  "Spread at the end, median / worst": ofRuns(
    ({ global_error }) => `${metres(global_error.median)} / ${metres(global_error.max)}`,
  ),
  "Time, energy": ofRuns(({ time, energy }) => `${rounded(time)} s, ${rounded(energy)} J`),
};

function columnOf(terrain: Terrain, rover: Rover, named: NamedPlan, outcome: Outcome | undefined): Column {
  const plan = outcome?.stale ? undefined : outcome?.plan;
  const poses = plan?.path.map((pose) => terrain.poseInMetres(pose)) ?? [];
  const lines = [
    ...(planFigure(terrain, rover, named, outcome).lines ?? []).map((line) => ({
      ...line,
      colour: line.dashed ? line.colour : "#ffffff",
    })),
    ...(spreadFigure(terrain, named, outcome).lines ?? []),
    ...poses.slice(0, 1).flatMap((pose) => footprint(rover, { pose, colour: "#ffffff" })),
  ];
  return {
    named,
    outcome,
    lines,
    plan,
    chain: chainOf(outcome),
    stance: plan && stanceFigures(rover, profileAlong(terrain, rover, poses)),
  };
}

// The drawing's y runs southward. Its places are counted from the frame's corner, since SVG has only floats.
function smallMap({ map }: Terrain, frame: Bounds, zones: string, { named, lines }: Column): SVGElement {
  const local = ([x, y]: Place): Place => [x - frame.west, frame.north - y];
  const [x, y] = local([map.bounds.west, map.bounds.north]);
  const size = { width: map.bounds.east - map.bounds.west, height: map.bounds.north - map.bounds.south };
  const ground = shape("image", {
    x,
    y,
    ...size,
    href: map.layers[0]?.image ?? "",
    preserveAspectRatio: "none",
    opacity: 0.55,
    class: "grey",
  });
  const side = frame.east - frame.west;
  const tint = shape("image", { width: side, height: side, href: zones, preserveAspectRatio: "none" });
  const strokes = lines.map(({ places, colour, width, opacity = 1, dashed }) =>
    shape("polyline", {
      points: places.map(local).join(" "),
      stroke: colour,
      "stroke-width": width,
      opacity,
      "stroke-dasharray": dashed ? "5 7" : "none",
    }),
  );
  const viewBox = `0 0 ${side} ${side}`;
  const attributes = {
    viewBox,
    role: "img",
    "aria-label": `${named.name} and its runs`,
    style: `background: ${OUTLINE_COLOUR}`,
  };
  return shape("svg", attributes, ground, tint, ...strokes);
}

function comparisonTable(terrain: Terrain, rover: Rover, columns: Column[]): HTMLElement {
  const content = boundsAround(
    columns.flatMap(({ lines }) => lines.flatMap(({ places }) => places)),
    reachOf(rover) / 2,
  );
  const frame = boundsAround([centreOf(content)], longerSide(content) / 2);
  const line = (title: string, cellOf: (column: Column) => Node | string) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, title),
      ...columns.map((column) => element("td", {}, cellOf(column))),
    );
  const head = ({ named, outcome }: Column) => {
    const status = statusOf(outcome);
    return element(
      "div",
      {},
      element("b", {}, `${named.name} `),
      element("span", { className: `badge ${status.level}` }, statusLine(status)),
    );
  };
  const hasPaths = columns.some(({ lines }) => lines.length);
  const zones = hasPaths ? zonesFromAbove(terrain, frame, SMALL_MAP_PIXELS).toDataURL() : "";
  return element(
    "table",
    {},
    line("", head),
    hasPaths
      ? line(
          `The path, white unless it is refused, and its runs. North is up; ${rounded(frame.north - frame.south)} m from top to bottom`,
          (column) => smallMap(terrain, frame, zones, column),
        )
      : "",
    ...Object.entries(ROWS).map(([title, textOf]) => line(title, (column) => textOf(column) ?? "–")),
  );
}

export function showComparison(terrain: Terrain, rover: Rover, book: PlanBook): void {
  // A column takes a profile to make, so it is kept for as long as its plan and outcome stay.
  let kept = new Map<string, Column>();
  const show = () => byId("comparison-table").replaceChildren(comparisonTable(terrain, rover, [...kept.values()]));
  // On a reduced map, a column is made again when the server has sent every cell under its path.
  const refine = async (columns: [string, Column][]) => {
    for (const [key, { named, outcome, plan }] of columns) {
      const places = plan?.path.map((pose) => terrain.metres(pose));
      const detail = places && (await terrain.refine("comparison", boundsAround(places, reachOf(rover))));
      if (!detail || !kept.has(key)) continue;
      kept.set(key, columnOf(terrain, rover, named, outcome));
      show();
    }
  };
  let refining = Promise.resolve();
  book.watch(() => {
    const { plans } = book.draft;
    byId("comparison").hidden = plans.length < 2;
    byId("compare").hidden = plans.length < 2;
    if (plans.length < 2) return;
    const entries = plans.map((named): [string, Column] => {
      const outcome = book.outcomeOf(named);
      const key = JSON.stringify([named, outcome?.commands, outcome?.verdict, outcome?.evaluation]);
      return [key, kept.get(key) ?? columnOf(terrain, rover, named, outcome)];
    });
    const fresh = entries.filter(([key]) => !kept.has(key));
    if (!fresh.length && entries.length === kept.size) return;
    kept = new Map(entries);
    show();
    refining = refining.then(() => refine(fresh));
  });
}
