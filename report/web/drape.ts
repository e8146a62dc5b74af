import { canvasOf } from "./dom";
import { PATH_COLOUR } from "./overlays";
import type { Report } from "./types";
import type { Values } from "./values";

// Red is striped and orange dotted, as on the map.
function zonePicture({ map }: Report, values: Values, width: number, height: number): HTMLCanvasElement {
  const context = canvasOf(width, height);
  const pixels = context.createImageData(width, height);
  const { west, south, east, north } = map.bounds;
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const zone = values.at(
        "zone",
        west + ((column + 0.5) * (east - west)) / width,
        north - ((row + 0.5) * (north - south)) / height,
      );
      const index = 4 * (row * width + column);
      if (zone === 3) pixels.data.set([200, 30, 30, (row + column) % 9 < 3 ? 140 : 55], index);
      if (zone === 2) pixels.data.set([250, 160, 30, Math.max(row % 6, column % 6) < 2 ? 200 : 50], index);
      if (zone === 1) pixels.data.set([90, 220, 130, 28], index);
    }
  }
  context.putImageData(pixels, 0, 0);
  return context.canvas;
}

/** The mesh's texture, with zones and paths painted on it. */
export function drape(
  report: Report,
  values: Values,
  ground: HTMLImageElement,
  zones: boolean,
  paths: boolean,
): HTMLCanvasElement {
  const { bounds, metresPerUnit } = report.map;
  const scale = 2048 / Math.max(ground.width, ground.height);
  const context = canvasOf(Math.ceil(scale * ground.width), Math.ceil(scale * ground.height));
  const { width, height } = context.canvas;
  context.drawImage(ground, 0, 0, width, height);
  if (zones)
    context.drawImage(zonePicture(report, values, Math.ceil(width / 2), Math.ceil(height / 2)), 0, 0, width, height);
  for (const result of report.results) {
    if (!paths || result.kind !== "plan" || result.stale) continue;
    context.beginPath();
    for (const [x, y] of result.content.path) {
      context.lineTo(
        (width * (x * metresPerUnit[0] - bounds.west)) / (bounds.east - bounds.west),
        (height * (bounds.north - y * metresPerUnit[1])) / (bounds.north - bounds.south),
      );
    }
    Object.assign(context, { strokeStyle: "#14181f", lineWidth: 11, lineJoin: "round" }).stroke();
    Object.assign(context, { strokeStyle: PATH_COLOUR, lineWidth: 7 }).stroke();
  }
  return context.canvas;
}
