// A supervised mission: its ending, its timeline, its map as it grew, its events and its network.
import { element, legendOf, note, shape, table, words } from "../dom";
import type { Mission, Track } from "../types";
import { lineClass } from "../views/figure";
import { isNotable, missionTimeline } from "./mission_timeline";

const COLOURS = { estimated: "#2563eb", true: "#f0abfc" };

function ending({ status, reason, replaced, time, truth }: Mission): HTMLElement[] {
  const after = `after ${Math.round(time)} s and ${truth.distance.toFixed(1)} m of driving`;
  const fates = Object.entries(truth.objects).map(([name, { state }]) => `${name}: ${state}`);
  return [
    ...(replaced ? [note("A goal from the operator replaced the mission's own steps.", "warning")] : []),
    status === "done" ? note(`It is done ${after}.`, "") : note(`It stops ${after}. Why: ${reason}.`, "warning"),
    truth.accident ? note(`An accident ended it: ${truth.accident}.`, "error") : note("There was no accident.", ""),
    ...(fates.length ? [note(`Where the objects truly end: ${fates.join("; ")}.`, "")] : []),
  ];
}

// The drawing's y runs southward.
function trackLine(poses: Track, stroke: string, width: number): SVGElement {
  const points = poses.map(([x, y]) => `${x},${-y}`).join(" ");
  return shape("polyline", {
    points,
    stroke,
    fill: "none",
    "stroke-width": width,
    "stroke-linejoin": "round",
    "vector-effect": "non-scaling-stroke",
  });
}

function growingMap({ maps, track, bounds, legend }: Mission): HTMLElement {
  const frame = {
    x: bounds.west,
    y: -bounds.north,
    width: bounds.east - bounds.west,
    height: bounds.north - bounds.south,
  };
  const drawing = shape("svg", {
    viewBox: Object.values(frame).join(" "),
    role: "img",
    "aria-label": "The rover's map",
  });
  const last = `${maps.length - 1}`;
  const slider = element("input", { type: "range", min: "0", max: last, value: last, ariaLabel: "Time of the map" });
  const caption = element("figcaption");
  const show = () => {
    const map = maps[slider.valueAsNumber];
    if (!map) return;
    const stops = track.filter((stop) => stop.time <= map.time);
    const line = (kind: keyof typeof COLOURS, width: number) =>
      trackLine(
        stops.map((stop) => stop[kind]),
        COLOURS[kind],
        width,
      );
    drawing.replaceChildren(shape("image", { ...frame, href: map.picture }), line("true", 4), line("estimated", 1.5));
    caption.textContent = `At ${Math.round(map.time)} s the rover knows ${Math.round(map.known_area)} m². The frame is ${Math.round(frame.width)} m wide.`;
  };
  slider.oninput = show;
  show();
  const lines = [lineClass("estimated track", COLOURS.estimated), lineClass("true track", COLOURS.true)];
  const key = legendOf({ classes: [...(legend?.classes ?? []), ...lines] });
  return element("figure", { className: "growing-map" }, drawing, slider, caption, key);
}

function eventList({ events }: Mission): HTMLElement {
  const list = element("div", { className: "scroll" });
  const withRoutine = element("input", { type: "checkbox" });
  const show = () => {
    const rows = events
      .filter((event) => withRoutine.checked || isNotable(event))
      .map(({ time, event, source, detail, received }) => [
        `${Math.round(time)} s`,
        words(event),
        source,
        detail,
        `${Math.round(received)} s`,
      ]);
    list.replaceChildren(table(["Time", "Event", "From", "Detail", "Received"], rows));
  };
  withRoutine.onchange = show;
  show();
  return element(
    "div",
    { className: "mission-events" },
    element("label", {}, withRoutine, " Routine events too"),
    list,
  );
}

export function describeMission(mission: Mission): Element[] {
  const network = element("img", { src: mission.network, alt: "The components, their ports and the wires" });
  return [
    ...ending(mission),
    missionTimeline(mission),
    note("Each action stands under the one that calls it. Orange ones failed, and grey ones were cancelled."),
    element("div", { className: "row" }, ...(mission.maps.length ? [growingMap(mission)] : []), eventList(mission)),
    element("details", {}, element("summary", {}, "The network of components"), network),
  ];
}
