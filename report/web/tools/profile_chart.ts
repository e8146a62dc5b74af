import { shape } from "../dom";
import { ticks } from "../views/axes";
import { type ProfilePoint, extremes } from "./profile";

/** One quantity against the length along a profile. */
export interface Series {
  value: (point: ProfilePoint) => number;
  /** The half width of a band around it. */
  spread?: (point: ProfilePoint) => number;
  /** A value that it must not cross. */
  limit?: number;
  /** The axis spans at least this much, so that noise does not look like relief. */
  leastSpan: number;
}

// In pixels, for the labels.
const MARGIN = { left: 44, right: 8, top: 4, bottom: 16 };
const LABEL_ROOM = { across: 60, up: 22 };

/** The runs of neighbours that all pass the test. */
function runsOf(profile: ProfilePoint[], passes: (point: ProfilePoint) => boolean): ProfilePoint[][] {
  const runs: ProfilePoint[][] = [[]];
  for (const point of profile) {
    if (passes(point)) runs.at(-1)?.push(point);
    else if (runs.at(-1)?.length) runs.push([]);
  }
  return runs.filter((run) => run.length);
}

/** A chart that fills `width` by `height` pixels, with a cursor. */
export class ProfileChart {
  readonly drawing: SVGElement;
  private readonly cursor: SVGElement;
  private readonly length: number;
  private readonly low: number;
  private readonly high: number;

  constructor(
    private readonly profile: ProfilePoint[],
    private readonly series: Series,
    private readonly width: number,
    private readonly height: number,
  ) {
    const { value, limit = Number.NaN, leastSpan } = series;
    const [least, greatest] = extremes([
      limit,
      ...profile.flatMap((point) => [-1, 1].map((side) => value(point) + side * this.spreadAt(point))),
    ]);
    const room = Math.max(leastSpan - (greatest - least), 0.1 * (greatest - least)) / 2;
    this.low = least - room || 0;
    this.high = greatest + room || leastSpan;
    this.length = profile.at(-1)?.length || 1;
    this.cursor = this.upright(0, 0, "cursor");
    this.drawing = shape(
      "svg",
      { width, height, class: "chart" },
      ...this.doubts(),
      ...this.axes(),
      ...this.curves(),
      this.cursor,
    );
  }

  /** Of a place in pixels from the chart's left edge. */
  lengthAt(x: number): number {
    return (this.length * (x - MARGIN.left)) / (this.width - MARGIN.left - MARGIN.right);
  }

  showCursor(length: number): void {
    this.cursor.setAttribute("x", `${this.x(length)}`);
  }

  private spreadAt(point: ProfilePoint): number {
    return this.series.spread?.(point) || 0;
  }

  private x(length: number): number {
    return MARGIN.left + ((this.width - MARGIN.left - MARGIN.right) * length) / this.length;
  }

  private y(value: number): number {
    return MARGIN.top + ((this.height - MARGIN.top - MARGIN.bottom) * (this.high - value)) / (this.high - this.low);
  }

  private upright(from: number, to: number, className: string): SVGElement {
    const height = this.height - MARGIN.top - MARGIN.bottom;
    return shape("rect", {
      x: this.x(from),
      y: MARGIN.top,
      width: this.x(to) - this.x(from) + 1,
      height,
      class: className,
    });
  }

  private level(value: number, className: string): SVGElement {
    return shape("line", {
      x1: this.x(0),
      x2: this.x(this.length),
      y1: this.y(value),
      y2: this.y(value),
      class: className,
    });
  }

  private doubts(): SVGElement[] {
    const bands = (className: string, passes: (point: ProfilePoint) => boolean) =>
      runsOf(this.profile, passes).map((run) => this.upright(run[0]?.length ?? 0, run.at(-1)?.length ?? 0, className));
    return [
      ...bands("assumed", (point) => point.isAssumed),
      ...bands("unknown", (point) => Number.isNaN(this.series.value(point))),
    ];
  }

  private axes(): SVGElement[] {
    const levels = ticks(this.low, this.high, this.height / LABEL_ROOM.up).flatMap((value) => [
      this.level(value, "grid"),
      shape("text", { x: MARGIN.left - 4, y: this.y(value) + 3, "text-anchor": "end" }, `${value}`),
    ]);
    const lengths = ticks(0, this.length, this.width / LABEL_ROOM.across).map((length) =>
      shape("text", { x: this.x(length), y: this.height - 3, "text-anchor": "middle" }, length ? `${length}` : "0 m"),
    );
    const { limit } = this.series;
    return [...levels, ...lengths, ...(limit === undefined ? [] : [this.level(limit, "limit")])];
  }

  private curves(): SVGElement[] {
    const { value } = this.series;
    const points = (run: ProfilePoint[], side: number) =>
      run.map((point) => `${this.x(point.length)},${this.y(value(point) + side * this.spreadAt(point))}`).join(" ");
    return runsOf(this.profile, (point) => !Number.isNaN(value(point))).flatMap((run) => [
      shape("polygon", { points: `${points(run, 1)} ${points([...run].reverse(), -1)}`, class: "spread" }),
      shape("polyline", { points: points(run, 0), class: "curve" }),
    ]);
  }
}
