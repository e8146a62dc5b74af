import L from "leaflet";
import { loadFrame } from "../api";
import { byId, element } from "../dom";
import { directionOf, pixelOf } from "../ground/cameras";
import { azimuthOf, boundsAround, degrees, radians, wrapped } from "../ground/geometry";
import { SightTable, firstHit } from "../ground/sight";
import type { Terrain } from "../ground/terrain";
import { zonePicture } from "../ground/zones";
import type { Camera, Photograph, Place, Rover, Triple } from "../types";
import { type Axis, angleTicks } from "./axes";
import { alongGround } from "./figure";
import { FlatView, type Stretch } from "./flat_view";
import type { Spot, SpotListener } from "./view";

/** `view` is the name of a frame's. */
export type NamedPhotograph = Photograph & { title: string; view?: string };

// In screen pixels across one of the picture's.
const LARGEST_PIXEL = 16;
// The tint has no more pixels, and no fewer: it must be quick to make, and its patterns fine.
const TINT_PIXELS = 1e6;
// Of a reduced map, the page asks for so many cells each way from the camera.
const DETAIL_CELLS = 500;
// Ground that is nearer than this share of a place's range hides it. The rest is room for the table's steps.
const HIDING_SHARE = 0.95;

/** The panorama or a frame. Leaflet's longitude is a pixel's x, and its latitude minus its y. */
export class PhotoView extends FlatView {
  private readonly choice = byId<HTMLSelectElement>("photograph");
  private readonly picture = L.layerGroup();
  private readonly zones = L.layerGroup();
  private shown: NamedPhotograph | undefined;
  private sight: SightTable | undefined;

  constructor(
    private readonly terrain: Terrain,
    rover: Rover,
    listener: SpotListener,
    private readonly photographs: NamedPhotograph[],
    private readonly isServed: boolean,
  ) {
    super(byId("photo"), rover, listener);
    this.picture.addTo(this.leaflet);
    this.choice.append(...photographs.map(({ title }) => element("option", {}, title)));
    this.choice.onchange = () => this.open();
    this.open();
  }

  /** Of the photograph that is shown. */
  get eye(): Triple | undefined {
    return this.shown?.camera?.eye;
  }

  showZones(shown: boolean): void {
    this.leaflet[shown ? "addLayer" : "removeLayer"](this.zones);
  }

  protected project(place: Place): L.LatLng | null {
    return this.sighting(place)?.point ?? null;
  }

  protected stretchesOf(places: Place[]): Stretch[] {
    const stretches: Stretch[] = [];
    let before: L.LatLng | undefined;
    for (const place of alongGround(places, this.terrain.map.cell)) {
      const sighting = this.sighting(place);
      // A panorama's two ends meet, and a line between them would cross the whole picture.
      const goesOn = before && sighting && Math.abs(sighting.point.lng - before.lng) < (this.shown?.size[0] ?? 0) / 2;
      const last = stretches.at(-1);
      if (goesOn) last?.points.push(sighting.point);
      if (sighting && (!goesOn || last?.isHidden !== sighting.isHidden)) {
        stretches.push({ points: [sighting.point], isHidden: sighting.isHidden });
      }
      before = sighting?.point;
    }
    return stretches;
  }

  protected spotAt(point: L.LatLng): Spot {
    const camera = this.shown?.camera;
    if (!camera || !this.extent().contains(point)) return { place: null };
    const direction = directionOf(camera, point.lng, -point.lat);
    return { place: firstHit(this.terrain, camera.eye, direction, (x, y) => this.terrain.height(x, y)), direction };
  }

  protected axesShown(): [Axis, Axis] | null {
    const camera = this.shown?.camera;
    if (camera?.kind !== "panorama") return null;
    const scale = degrees(1 / camera.pixelsPerRadian);
    const bearing = (azimuth: number) => {
      const angle = Number(wrapped(azimuth, 360).toFixed(3));
      return ["N", "E", "S", "W"][angle / 90] ?? `${angle}°`;
    };
    return [
      { title: "azimuth", zero: azimuthOf(degrees(camera.leftAngle)), scale, text: bearing, ticks: angleTicks },
      {
        title: "elevation",
        zero: degrees(camera.topAngle),
        scale,
        text: (elevation) => `${elevation}°`,
        ticks: angleTicks,
      },
    ];
  }

  private extent(): L.LatLngBounds {
    const [width, height] = this.shown?.size ?? [1, 1];
    return L.latLngBounds([-height, 0], [0, width]);
  }

  /** Null outside the picture. */
  private sighting([x, y]: Place): { point: L.LatLng; isHidden: boolean } | null {
    const { shown, terrain } = this;
    if (!shown?.camera) return null;
    const { eye } = shown.camera;
    const line: Triple = [x - eye[0], y - eye[1], terrain.heightToDraw(x, y) - eye[2]];
    const [column, row] = pixelOf(shown.camera, shown.size[0], line);
    if (!(column >= 0 && column <= shown.size[0] && row >= 0 && row <= shown.size[1])) return null;
    const isHidden = Number.isNaN(terrain.surface(x, y)) || (this.sight?.rangeAlong(line) ?? 1) < HIDING_SHARE;
    return { point: L.latLng(-row, column), isHidden };
  }

  private async open(): Promise<void> {
    const shown = this.photographs[this.choice.selectedIndex];
    if (!shown) return;
    this.shown = shown;
    const image = L.imageOverlay(shown.image, this.extent(), { pane: "base", alt: shown.title });
    this.picture.clearLayers().addLayer(image);
    this.frame(shown);
    this.relateToGround();
    const { camera, view } = shown;
    if (view && this.isServed)
      loadFrame(view).then(
        (full) => image.setUrl(full.image),
        () => {},
      );
    const around = camera && boundsAround([camera.eye], DETAIL_CELLS * this.terrain.map.cell);
    if (around && (await this.terrain.refine("photo", around)) && this.shown === shown) this.relateToGround();
  }

  /** A frame shows whole. A panorama fills the view's height, and one that goes all round looks ahead of the rover. */
  private frame({ size, camera }: Photograph): void {
    const map = this.leaflet;
    const { x: width, y: height } = map.getSize();
    const whole = Math.log2(Math.min(width / size[0], height / size[1]));
    const zoom = camera?.kind === "panorama" ? Math.log2(height / size[1]) : whole;
    const heading = this.terrain.map.vehicle?.heading;
    const halfView = width / 2 / 2 ** zoom;
    const ahead = camera && heading !== undefined && halfView < size[0] / 2 ? columnAt(camera, size[0], heading) : -1;
    const column =
      ahead >= 0 && ahead <= size[0] ? Math.min(Math.max(ahead, halfView), size[0] - halfView) : size[0] / 2;
    map.options.minZoom = whole - 1;
    map.options.maxZoom = Math.max(Math.log2(LARGEST_PIXEL), zoom);
    map.setView([-size[1] / 2, column], zoom, { animate: false });
  }

  private relateToGround(): void {
    const { shown, terrain } = this;
    const camera = shown?.camera;
    byId("photo-remark").textContent = camera ? "" : "Its stop has no sure place on the map.";
    this.zones.clearLayers();
    if (camera) {
      const sight = new SightTable(terrain, camera.eye);
      this.sight = sight;
      const [width, height] = shown.size;
      const scale = Math.sqrt(TINT_PIXELS / (width * height));
      const tint = zonePicture(Math.ceil(scale * width), Math.ceil(scale * height), (across, down) => {
        const direction = directionOf(camera, across * width, down * height);
        const range = sight.rangeAlong(direction);
        return terrain.at("zone", camera.eye[0] + range * direction[0], camera.eye[1] + range * direction[1]);
      });
      this.zones.addLayer(this.canvasLayer(tint, this.extent()));
    }
    this.drawAgain();
  }
}

function columnAt(camera: Camera, width: number, heading: number): number {
  const angle = radians(heading);
  return pixelOf(camera, width, [Math.cos(angle), Math.sin(angle), 0])[0];
}
