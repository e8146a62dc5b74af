import type { Map as LeafletMap } from "leaflet";
import { byId } from "./dom";
import type { Place } from "./types";

/** At most about so many round numbers between the two. */
export function ticks(low: number, high: number, most: number): number[] {
  const decade = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = ([1, 2, 5].find((factor) => (high - low) / (factor * decade) <= most) ?? 10) * decade;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) =>
    Number(((first + index) * step).toPrecision(12)),
  );
}

/** Labels the map's left and bottom edges with its coordinates. */
export function drawAxes(map: LeafletMap, [across, up]: Place): void {
  const canvas = byId<HTMLCanvasElement>("axes");
  const { x: width, y: height } = map.getSize();
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const context = canvas.getContext("2d");
  if (!context) return;
  const bounds = map.getBounds();
  const unit = across > 1000 ? "°" : "m";
  context.scale(devicePixelRatio, devicePixelRatio);
  context.fillStyle = "#14181fb0";
  context.fillRect(0, 0, 44, height - 22);
  context.fillRect(0, height - 22, width, 22);
  context.fillStyle = "#e8ecf4";
  context.font = "11px system-ui, sans-serif";
  context.fillText(`y (${unit})`, 6, 14);
  context.fillText(`x (${unit})`, width - 36, height - 6);
  for (const y of ticks(bounds.getSouth() / up, bounds.getNorth() / up, height / 60)) {
    const row = map.latLngToContainerPoint([y * up, bounds.getWest()]).y;
    if (row < 28 || row > height - 28) continue;
    context.fillText(String(y), 4, row + 4);
    context.fillRect(39, row, 5, 1);
  }
  context.textAlign = "center";
  for (const x of ticks(bounds.getWest() / across, bounds.getEast() / across, width / 80)) {
    const column = map.latLngToContainerPoint([bounds.getSouth(), x * across]).x;
    if (column < 50 || column > width - 60) continue;
    context.fillText(String(x), column, height - 5);
    context.fillRect(column, height - 22, 1, 5);
  }
}
