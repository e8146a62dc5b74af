import type { Map as LeafletMap } from "leaflet";

function multiplesOf(step: number, low: number, high: number): number[] {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) =>
    Number(((first + index) * step).toPrecision(12)),
  );
}

/** At most about so many round numbers between the two. */
export function ticks(low: number, high: number, most: number): number[] {
  const decade = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = ([1, 2, 5].find((factor) => (high - low) / (factor * decade) <= most) ?? 10) * decade;
  return multiplesOf(step, low, high);
}

/** The same in degrees, with steps that meet the points of the compass. */
export function angleTicks(low: number, high: number, most: number): number[] {
  const leastStep = (high - low) / most;
  if (leastStep <= 10) return ticks(low, high, most);
  return multiplesOf([15, 30, 45].find((step) => step >= leastStep) ?? 90, low, high);
}

/** Its value is `zero` plus `scale` times Leaflet's coordinate. */
export type Axis = {
  title: string;
  zero: number;
  scale: number;
  text?: (value: number) => string;
  ticks?: typeof ticks;
};

// In pixels: the height of the strip along the bottom, and the room that a label needs.
export const AXIS_STRIP = 18;
const LABEL_ROOM = { across: 80, up: 36 };

/** Labels a view's left and bottom edges. Without axes it only clears the canvas. */
export function drawAxes(canvas: HTMLCanvasElement, map: LeafletMap, axes: [Axis, Axis] | null): void {
  const { x: width, y: height } = map.getSize();
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const context = canvas.getContext("2d");
  if (!context || !axes || !width || !height) return;
  const [across, up] = axes;
  const bounds = map.getBounds();
  const marks = (axis: Axis, low: number, high: number, most: number) =>
    (axis.ticks ?? ticks)(axis.zero + axis.scale * low, axis.zero + axis.scale * high, most).map((value) => ({
      text: axis.text?.(value) ?? String(value),
      share: ((value - axis.zero) / axis.scale - low) / (high - low),
    }));
  context.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(context, {
    font: "11px system-ui, sans-serif",
    strokeStyle: "#14181f",
    lineWidth: 3,
    lineJoin: "round",
  });
  context.fillStyle = "#14181fb0";
  context.fillRect(0, height - AXIS_STRIP, width, AXIS_STRIP);
  context.fillStyle = "#e8ecf4";
  const write = (text: string, x: number, y: number) => {
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  };
  write(up.title, 6, 14);
  for (const { text, share } of marks(up, bounds.getSouth(), bounds.getNorth(), height / LABEL_ROOM.up)) {
    const row = height * (1 - share);
    if (row < 28 || row > height - 2 * AXIS_STRIP - 12) continue;
    context.fillRect(0, row, 4, 1);
    write(text, 6, row + 4);
  }
  const titleStart = width - context.measureText(across.title).width - 6;
  write(across.title, titleStart, height - 4);
  context.textAlign = "center";
  for (const { text, share } of marks(across, bounds.getWest(), bounds.getEast(), width / LABEL_ROOM.across)) {
    const column = width * share;
    if (column < 15 || column > titleStart - 25) continue;
    context.fillRect(column, height - AXIS_STRIP, 1, 4);
    write(text, column, height - 4);
  }
}
