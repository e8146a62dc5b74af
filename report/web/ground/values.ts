import { canvasOf, loadImage } from "../dom";
import type { Bounds, EncodedLayer, EncodedValues, ValueName } from "../types";

// As in report/page_data.cpp.
const NAN_CODE = 0;
const INFINITY_CODE = 65535;

/** One raster of numbers, at places in metres. */
export class ValueLayer {
  /** The sides of a cell. */
  readonly across: number;
  readonly down: number;

  private constructor(
    private readonly bounds: Bounds,
    private readonly encoding: EncodedLayer,
    private readonly codes: Uint16Array,
    private readonly columns: number,
    private readonly rows: number,
  ) {
    this.across = (bounds.east - bounds.west) / columns;
    this.down = (bounds.north - bounds.south) / rows;
  }

  static async load(bounds: Bounds, encoding: EncodedLayer): Promise<ValueLayer> {
    const picture = await loadImage(encoding.image);
    const context = canvasOf(picture.width, picture.height);
    context.drawImage(picture, 0, 0);
    const { data } = context.getImageData(0, 0, picture.width, picture.height);
    const codes = new Uint16Array(picture.width * picture.height);
    for (let cell = 0; cell < codes.length; cell++)
      codes[cell] = 256 * (data[4 * cell] ?? 0) + (data[4 * cell + 1] ?? 0);
    return new ValueLayer(bounds, encoding, codes, picture.width, picture.height);
  }

  /** Of the cell that holds the place. */
  at(x: number, y: number): number {
    return this.ofCell(
      Math.floor((x - this.bounds.west) / this.across),
      Math.floor((this.bounds.north - y) / this.down),
    );
  }

  /** Bilinear among those of the four nearest cells that have a value. NaN if the place's own has none. */
  interpolated(x: number, y: number): number {
    if (Number.isNaN(this.at(x, y))) return Number.NaN;
    const column = (x - this.bounds.west) / this.across - 0.5;
    const row = (this.bounds.north - y) / this.down - 0.5;
    let sum = 0;
    let weights = 0;
    for (let corner = 0; corner < 4; corner++) {
      const nearColumn = Math.floor(column) + (corner & 1);
      const nearRow = Math.floor(row) + (corner >> 1);
      const value = this.ofCell(nearColumn, nearRow);
      if (Number.isNaN(value)) continue;
      const weight = (1 - Math.abs(column - nearColumn)) * (1 - Math.abs(row - nearRow));
      sum += weight * value;
      weights += weight;
    }
    return sum / weights;
  }

  private ofCell(column: number, row: number): number {
    if (!(column >= 0 && column < this.columns && row >= 0 && row < this.rows)) return Number.NaN;
    const code = this.codes[row * this.columns + column] ?? NAN_CODE;
    if (code === INFINITY_CODE) return Number.POSITIVE_INFINITY;
    return code === NAN_CODE ? Number.NaN : this.encoding.low + (code - 1) * this.encoding.step;
  }
}

export type Values = { bounds: Bounds; layers: Partial<Record<ValueName, ValueLayer>> };

export async function loadValues({ bounds, layers }: EncodedValues): Promise<Values> {
  const loading = Object.entries(layers).map(async ([name, layer]) => [name, await ValueLayer.load(bounds, layer)]);
  return { bounds, layers: Object.fromEntries(await Promise.all(loading)) };
}
