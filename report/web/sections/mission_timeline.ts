import { shape, words } from "../dom";
import type { Mission, MissionEvent } from "../types";
// A mission's actions by their depth, its events, and the components that ran, over one axis of time.
import { ticks } from "../views/axes";

// The layout, in the drawing's units.
const WIDTH = 1280;
const LABELS_WIDTH = 110;
const ACTION_ROW = 17;
const COMPONENT_ROW = 11;
const LETTER_WIDTH = 5.6;

// Every motion and every look has these.
const ROUTINE = new Set(["planned", "reached", "opened", "mapped", "waypoint", "loop_closed"]);
export const isNotable = ({ event }: MissionEvent) => !ROUTINE.has(event);

type Bar = { start: number; end: number; className: string; tooltip: string; label?: string };

class TimelineDrawing {
  readonly shapes: SVGElement[] = [];
  height = 0;

  constructor(private readonly seconds: number) {}

  x(time: number): number {
    return LABELS_WIDTH + ((WIDTH - LABELS_WIDTH - 1) * time) / this.seconds;
  }

  addRow(title: string, height: number, bars: Bar[]): void {
    const baseline = this.height + height / 2 + 3;
    this.shapes.push(shape("text", { x: 0, y: baseline }, title));
    for (const { start, end, className, tooltip, label } of bars) {
      const x = this.x(start);
      // A gap parts it from the next, and even an instant shows.
      const width = Math.max(this.x(end) - x - 0.5, 1);
      const box = { x, y: this.height, width, height: height - 2, class: className };
      this.shapes.push(shape("rect", box, shape("title", {}, tooltip)));
      const fitting = label?.slice(0, Math.floor(width / LETTER_WIDTH)) ?? "";
      if (fitting.length > 3) this.shapes.push(shape("text", { x: x + 2, y: baseline - 1 }, fitting));
    }
    this.height += height;
  }

  addAxis(): void {
    this.height += ACTION_ROW;
    for (const time of ticks(0, this.seconds, 12)) {
      this.shapes.push(shape("rect", { x: this.x(time), y: this.height - ACTION_ROW, width: 1, height: 5 }));
      const anchor = this.x(time) > WIDTH - LABELS_WIDTH / 2 ? "end" : "middle";
      this.shapes.push(shape("text", { x: this.x(time), y: this.height - 2, "text-anchor": anchor }, `${time} s`));
    }
  }
}

export function missionTimeline({ time, actions, events, components }: Mission): SVGElement {
  const drawing = new TimelineDrawing(Math.max(time, 1));
  const marks = events.filter(isNotable).map(({ time, event, detail }) => {
    return { start: time, end: time, className: "notable", tooltip: `${time} s, ${words(event)}: ${detail}` };
  });
  drawing.addRow("events", ACTION_ROW, marks);
  for (const depth of new Set(actions.map((action) => action.depth))) {
    const bars = actions
      .filter((action) => action.depth === depth)
      .map(({ name, arguments: values, start, end, result }) => {
        const label = `${name} ${values}`;
        return { start, end, className: result, label, tooltip: `${label}: ${result}, ${start} to ${end} s` };
      });
    drawing.addRow(depth === 0 ? "actions" : "", ACTION_ROW, bars);
  }
  for (const name of new Set(components.map((run) => run.name))) {
    const bars = components
      .filter((run) => run.name === name)
      .map(({ start, end }) => ({ start, end, className: "running", tooltip: `${name}: ${start} to ${end} s` }));
    drawing.addRow(name, COMPONENT_ROW, bars);
  }
  drawing.addAxis();
  const attributes = { viewBox: `0 0 ${WIDTH} ${drawing.height}`, class: "timeline", role: "img" };
  const timeline = shape("svg", { ...attributes, "aria-label": "The mission's timeline" });
  for (const part of drawing.shapes) timeline.append(part);
  return timeline;
}
