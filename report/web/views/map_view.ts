import L from "leaflet";
import { byId, element } from "../dom";
import type { Terrain } from "../ground/terrain";
import { zonesFromAbove } from "../ground/zones";
import type { Bounds, Detail, Legend, Place, Rover } from "../types";
import { AXIS_STRIP, type Axis } from "./axes";
import { FlatView, type Stretch } from "./flat_view";
import type { Spot, SpotListener } from "./view";

const leafletBounds = ({ west, south, east, north }: Bounds) => L.latLngBounds([south, west], [north, east]);

// In pixels across one cell: from where cells are drawn as squares, and the most that the map zooms in.
const SQUARE_CELL = 4;
const LARGEST_CELL = 48;

/** The ground from above. Leaflet's latitude is y and its longitude x, both in metres. */
export class MapView extends FlatView {
  private readonly choice = byId<HTMLSelectElement>("layer");
  private readonly pictures = L.layerGroup();
  private detail: Detail | null = null;
  private zonesShown = false;
  private zonePictures = new WeakMap<Bounds, HTMLCanvasElement>();

  constructor(
    private readonly terrain: Terrain,
    rover: Rover,
    listener: SpotListener,
    opening: Bounds,
    private readonly showLegend: (legend: Legend) => void,
  ) {
    super(byId("map"), rover, listener);
    const map = this.leaflet;
    const { bounds, cell, layers } = terrain.map;
    map.fitBounds(leafletBounds(opening), { paddingTopLeft: [4, 4], paddingBottomRight: [4, AXIS_STRIP + 4] });
    map.setMinZoom(Math.min(map.getBoundsZoom(leafletBounds(bounds)), map.getZoom()) - 1);
    map.setMaxZoom(Math.max(Math.log2(LARGEST_CELL / cell), map.getZoom() + 1));
    L.control.scale({ imperial: false, maxWidth: 120 }).addTo(map);
    map.on("zoom", () => byId("map").classList.toggle("close", 2 ** map.getZoom() * cell > SQUARE_CELL));
    map.on("moveend", () => this.refine());
    this.pictures.addTo(map);
    this.choice.append(...layers.map(({ name, title }) => element("option", { value: name }, title)));
    this.choice.onchange = () => this.showPictures();
    this.showPictures();
    this.refine();
  }

  /** Of a place in the coordinates that users give. */
  at([x = 0, y = 0]: number[]): L.LatLng {
    return this.project(this.terrain.metres([x, y]));
  }

  image(source: string, pane = "overlayPane", bounds = this.terrain.map.bounds): L.ImageOverlay {
    return L.imageOverlay(source, leafletBounds(bounds), { pane });
  }

  showZones(shown: boolean): void {
    this.zonesShown = shown;
    this.showPictures();
  }

  protected project([x, y]: Place): L.LatLng {
    return L.latLng(y, x);
  }

  protected stretchesOf(places: Place[]): Stretch[] {
    return [{ points: places.map((place) => this.project(place)), isHidden: false }];
  }

  protected spotAt({ lng, lat }: L.LatLng): Spot {
    return { place: [lng, lat] };
  }

  protected axesShown(): [Axis, Axis] {
    const unit = this.terrain.isInDegrees ? "°" : "m";
    const [across, up] = this.terrain.map.metresPerUnit;
    const title = (name: string) => (this.terrain.isInDegrees || across === 1 ? `${name} (${unit})` : name);
    return [
      { title: title("x"), zero: 0, scale: 1 / across },
      { title: title("y"), zero: 0, scale: 1 / up },
    ];
  }

  protected override fills(): boolean {
    return true;
  }

  private async refine(): Promise<void> {
    const seen = this.leaflet.getBounds();
    const area = (box: L.LatLngBounds) => ({
      west: box.getWest(),
      south: box.getSouth(),
      east: box.getEast(),
      north: box.getNorth(),
    });
    const detail = await this.terrain.refine("map", area(seen));
    if (detail === this.detail || !seen.equals(this.leaflet.getBounds())) return;
    this.detail = detail;
    this.showPictures();
  }

  private showPictures(): void {
    const { layers, bounds, values } = this.terrain.map;
    const chosen = layers[this.choice.selectedIndex];
    if (!chosen) return;
    this.pictures.clearLayers();
    // Zones are a judgement of the ground, so the ground shows through them.
    const isSheer = chosen.name === "zones";
    // A tint would falsify the colours of a layer that was chosen for them.
    const isTinted = this.zonesShown && chosen === layers[0];
    const isGrey = (layer: typeof chosen) => layer.name === "height" && (isTinted || isSheer);
    // Detail has colour scales of its own, so it takes the whole map's place.
    for (const layer of isSheer ? [layers[0] ?? chosen, chosen] : [chosen]) {
      const picture = this.image(
        this.detail?.layers[layer.name]?.image ?? layer.image,
        "base",
        this.detail?.values.bounds ?? bounds,
      );
      picture.options.className = isGrey(layer) ? "grey" : "";
      this.pictures.addLayer(picture.setOpacity(isSheer && layer === chosen ? 0.7 : 1));
    }
    this.showLegend(isGrey(chosen) ? {} : (this.detail?.layers[chosen.name] ?? chosen).legend);
    if (!isTinted) return;
    const area = (this.detail?.values ?? values).bounds;
    const tint = this.zonePictures.get(area) ?? zonesFromAbove(this.terrain, area);
    this.zonePictures.set(area, tint);
    this.pictures.addLayer(this.canvasLayer(tint, leafletBounds(area)));
  }
}
