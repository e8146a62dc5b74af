import { canvasOf, loadImage } from "./dom";
import type { MapData, Place, ValueName } from "./types";

const STATES = ["out of view", "measured", "occluded", "in view but unmatched"];
const ZONES = ["unknown", "green", "orange", "red"];

/** The map's numbers, at places in metres. */
export class Values {
  private readonly layers = new Map<string, { pixels: ImageData; low: number; step: number }>();

  private constructor(private readonly map: MapData) {}

  static async load(map: MapData): Promise<Values> {
    const values = new Values(map);
    for (const [name, { low, step, image }] of Object.entries(map.values)) {
      const picture = await loadImage(image);
      const context = canvasOf(picture.width, picture.height);
      context.drawImage(picture, 0, 0);
      values.layers.set(name, { pixels: context.getImageData(0, 0, picture.width, picture.height), low, step });
    }
    return values;
  }

  at(name: ValueName, x: number, y: number): number {
    const layer = this.layers.get(name);
    const { west, south, east, north } = this.map.bounds;
    if (!layer || x < west || x >= east || y <= south || y > north) return Number.NaN;
    const { width, height, data } = layer.pixels;
    const index =
      4 *
      (Math.floor(((north - y) / (north - south)) * height) * width + Math.floor(((x - west) / (east - west)) * width));
    const code = 256 * (data[index] ?? 0) + (data[index + 1] ?? 0);
    if (code === 65535) return Number.POSITIVE_INFINITY;
    return code === 0 ? Number.NaN : layer.low + (code - 1) * layer.step;
  }

  describe(x: number, y: number): string {
    const at = (name: ValueName) => this.at(name, x, y);
    const [across, up]: Place = this.map.metresPerUnit;
    const digits = across > 1000 ? 6 : 2;
    const lines = [`x ${(x / across).toFixed(digits)}, y ${(y / up).toFixed(digits)}`];
    if (Number.isNaN(at("state"))) return `${lines[0]}\noff the map`;
    const sigma = Number.isNaN(at("sigma")) ? "" : ` ± ${at("sigma").toFixed(3)}`;
    lines.push(
      Number.isNaN(at("height")) ? `no height: ${STATES[at("state")]}` : `height ${at("height").toFixed(3)}${sigma} m`,
    );
    if (!Number.isNaN(at("slope"))) lines.push(`slope ${at("slope").toFixed(1)}°`);
    const causes = this.map.hazards.filter((_, bit) => at("zone") === 3 && at("hazards") & (1 << bit));
    const cost = Number.isFinite(at("cost")) ? `, cost ${at("cost").toFixed(1)} per metre` : "";
    lines.push(`${ZONES[at("zone")]}${causes.length ? `: near ${causes.join(", ")}` : cost}`);
    return lines.join("\n");
  }
}
