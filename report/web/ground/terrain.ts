import { loadDetail } from "../api";
import type { Bounds, Detail, MapData, Place, Pose, ValueName } from "../types";
import { centreOf, holds, intersection, longerSide } from "./geometry";
import { type Values, loadValues } from "./values";

// A map whose unit is longer than this many metres is in degrees.
const LONGEST_LINEAR_UNIT = 1000;

/** Who asks for detail. Each keeps one area of it. */
type DetailUser = "map" | "photo" | "profile" | "comparison";

/** The map's numbers, at places in metres. The server can add every cell of small areas of a reduced map. */
export class Terrain {
  readonly isInDegrees: boolean;
  private readonly details = new Map<DetailUser, { area: Bounds; loading: Promise<Detail>; values?: Values }>();
  private loadedDetails: Values[] = [];

  private constructor(
    readonly map: MapData,
    private readonly overview: Values,
    private readonly isServed: boolean,
  ) {
    this.isInDegrees = map.metresPerUnit[0] > LONGEST_LINEAR_UNIT;
  }

  static async load(map: MapData, isServed: boolean): Promise<Terrain> {
    return new Terrain(map, await loadValues(map.values), isServed);
  }

  /** From the coordinates that users give. */
  metres([x, y]: Place | Pose): Place {
    return [x * this.map.metresPerUnit[0], y * this.map.metresPerUnit[1]];
  }

  poseInMetres(pose: Pose): Pose {
    return [...this.metres(pose), pose[2]];
  }

  /** To the coordinates that users give, to about a millimetre. */
  units([x, y]: Place): Place {
    const digits = this.isInDegrees ? 8 : 3;
    const [across, up] = this.map.metresPerUnit;
    return [Number((x / across).toFixed(digits)), Number((y / up).toFixed(digits))];
  }

  at(name: ValueName, x: number, y: number): number {
    return this.valuesAt(x, y).layers[name]?.at(x, y) ?? Number.NaN;
  }

  /** The side of the cells that the page has there. */
  cellAt(x: number, y: number): number {
    const layer = this.valuesAt(x, y).layers.height;
    return layer ? Math.min(layer.across, layer.down) : this.map.cell;
  }

  /** NaN where it was not measured. */
  height(x: number, y: number): number {
    return this.valuesAt(x, y).layers.height?.interpolated(x, y) ?? Number.NaN;
  }

  /** What the rover is taken to drive on: also over bridged gaps and unseen ground, and under overhangs. */
  surface(x: number, y: number): number {
    const assumed = this.at("surface", x, y);
    return Number.isNaN(assumed) ? this.height(x, y) : assumed;
  }

  /** Only for drawing: where nothing is known, it is the height of ground nearby. */
  heightToDraw(x: number, y: number): number {
    const DIRECTIONS = 8;
    const own = this.surface(x, y);
    if (!Number.isNaN(own)) return own;
    for (let radius = this.map.cell; radius < 2 * longerSide(this.map.bounds); radius *= 2) {
      const around = Array.from({ length: DIRECTIONS }, (_, index) => {
        const angle = (2 * Math.PI * index) / DIRECTIONS;
        return this.surface(x + radius * Math.cos(angle), y + radius * Math.sin(angle));
      }).filter(Number.isFinite);
      if (around.length) return Math.min(...around);
    }
    return this.height(...centreOf(this.map.measured)) || 0;
  }

  /** Null if the report has every cell already, there is no server, or the area is too large or off the map. */
  async refine(user: DetailUser, wanted: Bounds): Promise<Detail | null> {
    // The server rounds the area out to whole cells.
    const longest = (this.map.sideInCells - 2) * this.map.cell;
    const area = intersection(wanted, this.map.bounds);
    const isReduced = longerSide(this.map.bounds) > (this.map.sideInCells + 0.5) * this.map.cell;
    const isEmpty = area.west >= area.east || area.south >= area.north;
    if (!this.isServed || !isReduced || isEmpty || longerSide(area) > longest) return null;
    let entry = this.details.get(user);
    if (!entry || JSON.stringify(intersection(area, entry.area)) !== JSON.stringify(area)) {
      entry = { area, loading: loadDetail(area) };
      this.details.set(user, entry);
    }
    // Without it the page goes on with the reduced map, and its read-out says so.
    const detail = await entry.loading.catch(() => null);
    if (detail?.digest !== this.map.digest) return null;
    entry.values ??= await loadValues(detail.values);
    this.loadedDetails = [...this.details.values()].flatMap(({ values }) => values ?? []);
    return detail;
  }

  private valuesAt(x: number, y: number): Values {
    for (const detail of this.loadedDetails) if (holds(detail.bounds, x, y)) return detail;
    return this.overview;
  }
}
