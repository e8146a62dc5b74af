import L from "leaflet";
import { drawAxes } from "./axes";
import { byId, element, legendOf } from "./dom";
import type { Bounds, Legend, MapData } from "./types";
import type { Values } from "./values";

const leafletBounds = ({ west, south, east, north }: Bounds) => L.latLngBounds([south, west], [north, east]);

/** The map to pan and zoom. Leaflet's latitude is y and its longitude x, both in metres. */
export class MapView {
  readonly leaflet: L.Map;
  private readonly legends = new Map<string, Legend>();

  constructor(
    private readonly data: MapData,
    values: Values,
  ) {
    const options = {
      crs: L.CRS.Simple,
      zoomSnap: 0,
      minZoom: -30,
      attributionControl: false,
      preferCanvas: true,
      doubleClickZoom: false,
    };
    const map = L.map("map", options).fitBounds(leafletBounds(data.known), {
      paddingTopLeft: [48, 4],
      paddingBottomRight: [4, 26],
    });
    this.leaflet = map;
    map.setMinZoom(map.getZoom() - 2).setMaxZoom(map.getZoom() + 6);
    map.createPane("base").style.zIndex = "300";
    L.control.scale({ imperial: false, maxWidth: 160 }).addTo(map);
    const redraw = () => {
      drawAxes(map, data.metresPerUnit);
      byId("map").classList.toggle("close", map.getZoom() > map.getMinZoom() + 3.5);
    };
    map.on("move zoom resize", redraw);
    // Leaflet's canvas drops the last of several quick moves, so this listens to the element itself.
    for (const type of ["pointermove", "pointerdown"] as const) {
      byId("map").addEventListener(type, (event) => {
        const { lng, lat } = map.mouseEventToLatLng(event);
        byId("readout").textContent = values.describe(lng, lat);
      });
    }
    redraw();
    this.addLayers();
  }

  at([x = 0, y = 0]: number[]): L.LatLng {
    return L.latLng(y * this.data.metresPerUnit[1], x * this.data.metresPerUnit[0]);
  }

  placeOf({ lng, lat }: L.LatLng): [number, number] {
    const [across, up] = this.data.metresPerUnit;
    const digits = across > 1000 ? 8 : 3;
    return [Number((lng / across).toFixed(digits)), Number((lat / up).toFixed(digits))];
  }

  image(source: string, pane = "overlayPane", bounds = this.data.bounds): L.ImageOverlay {
    return L.imageOverlay(source, leafletBounds(bounds), { pane });
  }

  addOverlay(title: string, layer: L.Layer, legend: Legend, shown: boolean): void {
    const box = element("input", { type: "checkbox", checked: shown });
    const apply = () => {
      this.leaflet[box.checked ? "addLayer" : "removeLayer"](layer);
      this.setLegend(title, box.checked ? legend : {});
    };
    box.onchange = apply;
    apply();
    byId("overlays").append(element("label", {}, box, ` ${title}`));
  }

  /** Keeps the view and the layer for the next load of the page. */
  remember(): void {
    const layer = document.querySelector<HTMLInputElement>("#layers input:checked")?.value;
    sessionStorage.setItem(
      "view",
      JSON.stringify({ centre: this.leaflet.getCenter(), zoom: this.leaflet.getZoom(), layer }),
    );
  }

  restore(): void {
    const saved = JSON.parse(sessionStorage.getItem("view") ?? "null") as {
      centre: L.LatLng;
      zoom: number;
      layer: string;
    } | null;
    sessionStorage.removeItem("view");
    if (!saved) return;
    this.leaflet.setView(saved.centre, saved.zoom, { animate: false });
    document.getElementById(`layer-${saved.layer}`)?.click();
  }

  private setLegend(name: string, legend: Legend): void {
    this.legends.set(name, legend);
    byId("legends").replaceChildren(
      ...[...this.legends.values()].filter((one) => one.colours || one.classes).map(legendOf),
    );
  }

  private addLayers(): void {
    const group = L.layerGroup().addTo(this.leaflet);
    const backdrop = this.data.layers[0];
    for (const layer of this.data.layers) {
      const choice = element("input", { type: "radio", name: "layer", id: `layer-${layer.name}`, value: layer.name });
      choice.onchange = () => {
        group.clearLayers();
        // Zones are a judgement of the ground, so the ground shows through them.
        const sheer = layer.name === "zones" && backdrop;
        if (sheer) group.addLayer(this.image(backdrop.image, "base"));
        group.addLayer(this.image(layer.image, "base").setOpacity(sheer ? 0.7 : 1));
        this.setLegend("layer", layer.legend);
      };
      byId("layers").append(element("label", {}, choice, ` ${layer.title}`));
      if (layer === backdrop) choice.click();
    }
  }
}
