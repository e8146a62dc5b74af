import L from "leaflet";
import { element } from "../dom";
import { degrees, poseAlong } from "../ground/geometry";
import type { Place, Rover } from "../types";
import { type Axis, drawAxes } from "./axes";
import {
  ARROW_SHARES,
  type Figure,
  type Line,
  type Mark,
  OUTLINE_COLOUR,
  footprint,
  label,
  markElement,
} from "./figure";
import type { Spot, SpotListener, View } from "./view";

/** A part of a line, as a view shows it. */
export type Stretch = { points: L.LatLng[]; isHidden: boolean };

// Of a line's opacity, where it runs behind a rock or over ground without a height.
const HIDDEN_SHARE = 0.35;

/** A picture to pan and zoom, with figures on it: the map, or a photograph. */
export abstract class FlatView implements View {
  readonly leaflet: L.Map;
  private readonly axes = element("canvas", { className: "axes" });
  private readonly figures = new Map<string, { figure: Figure; layer: L.Layer }>();
  /** While a mark is dragged, the figures that wait: drawing would take the mark from under the pointer. */
  private postponed: Map<string, Figure> | null = null;
  /** In pixels, when it last showed. */
  private height = 0;

  constructor(
    frame: HTMLElement,
    private readonly rover: Rover,
    private readonly listener: SpotListener,
  ) {
    const map = L.map(frame, {
      crs: L.CRS.Simple,
      zoomSnap: 0,
      minZoom: -30,
      attributionControl: false,
      zoomControl: false,
      preferCanvas: true,
      doubleClickZoom: false,
      // In pixels: fine enough to aim with. Shift makes it three times as far.
      keyboardPanDelta: 15,
    });
    this.leaflet = map;
    L.control.zoom({ position: "topright" }).addTo(map);
    map.createPane("base").style.zIndex = "300";
    frame.after(this.axes);
    map.on("move zoom resize viewreset", () => drawAxes(this.axes, map, this.axesShown()));
    new ResizeObserver(() => frame.clientHeight && this.resize()).observe(frame);
    // Leaflet's canvas drops the last of several quick moves, so this listens to the element itself.
    frame.addEventListener("pointermove", (event) => listener.hover(this.spotAt(map.mouseEventToLatLng(event))));
    map.on("click", (event) => listener.pick(this.spotAt(event.latlng)));
    map.on("moveend", () => frame.matches(":focus-visible") && listener.hover(this.spotAt(map.getCenter())));
    frame.addEventListener("keydown", ({ key, target }) => {
      if (key === "Enter" && target === frame) listener.pick(this.spotAt(map.getCenter()));
    });
  }

  /** Null where the view cannot show the place. */
  protected abstract project(place: Place): L.LatLng | null;
  protected abstract stretchesOf(places: Place[]): Stretch[];
  protected abstract spotAt(point: L.LatLng): Spot;
  protected abstract axesShown(): [Axis, Axis] | null;
  abstract showZones(shown: boolean): void;

  draw(name: string, figure: Figure): void {
    if (this.postponed) {
      this.postponed.set(name, figure);
      return;
    }
    const { lines = [], marks = [], rovers = [] } = figure;
    const allLines = [...lines, ...rovers.flatMap((placed) => footprint(this.rover, placed))];
    const layer = L.layerGroup([
      ...allLines.flatMap((line) => [...this.strokes(line), ...this.arrows(line)]),
      ...marks.flatMap((mark) => this.marker(mark) ?? []),
    ]);
    this.figures.get(name)?.layer.remove();
    this.figures.set(name, { figure, layer: layer.addTo(this.leaflet) });
  }

  reveal(place: Place): void {
    const point = this.project(place);
    if (point && !this.leaflet.getBounds().contains(point)) this.leaflet.panTo(point, { animate: false });
  }

  /** After the projection has changed. */
  protected drawAgain(): void {
    for (const [name, { figure }] of this.figures) this.draw(name, figure);
  }

  /** Leaflet places and scales any element as it does a drawing, which spares encoding the canvas as an image. */
  protected canvasLayer(canvas: HTMLCanvasElement, bounds: L.LatLngBounds): L.Layer {
    return L.svgOverlay(canvas as unknown as SVGElement, bounds, { pane: "base", zIndex: 10 });
  }

  protected fills(): boolean {
    return false;
  }

  /** It keeps showing the same from top to bottom. */
  private resize(): void {
    const map = this.leaflet;
    const before = this.height || map.getSize().y;
    const centre = map.getCenter();
    map.invalidateSize();
    this.height = map.getSize().y;
    if (this.height !== before)
      map.setView(centre, map.getZoom() + Math.log2(this.height / before), { animate: false });
  }

  private strokes({ places, colour, width, opacity = 1, dashed, fill, title }: Line): L.Layer[] {
    return this.stretchesOf(places).flatMap(({ points, isHidden }) => {
      const common = { dashArray: dashed ? "5 7" : undefined, opacity: opacity * (isHidden ? HIDDEN_SHARE : 1) };
      const inside = { fill: this.fills() && fill !== undefined, fillOpacity: fill };
      const stroke = L.polyline(points, {
        ...common,
        ...inside,
        color: colour,
        weight: width,
        interactive: Boolean(title),
      });
      if (title) stroke.bindTooltip(label(title), { sticky: true });
      if (width <= 1 || isHidden) return [stroke];
      return [L.polyline(points, { ...common, color: OUTLINE_COLOUR, weight: width + 2, interactive: false }), stroke];
    });
  }

  private arrows({ places, colour, directed }: Line): L.Layer[] {
    // As a share of the line's length: the step over which its direction is taken.
    const STEP = 0.01;
    return (directed ? ARROW_SHARES : []).flatMap((share) => {
      const [from, to] = [share, share + STEP].map((along) => {
        const [x, y] = poseAlong(places, along);
        return this.project([x, y]);
      });
      if (!from || !to || from.equals(to, 0)) return [];
      const arrow = element("div", { className: "arrow" });
      arrow.style.cssText = `--colour: ${colour}; rotate: ${degrees(Math.atan2(from.lat - to.lat, to.lng - from.lng))}deg`;
      return [L.marker(from, { icon: iconOf(arrow), interactive: false, keyboard: false, zIndexOffset: -1000 })];
    });
  }

  private marker(mark: Mark): L.Marker | null {
    const point = this.project(mark.place);
    if (!point) return null;
    const draggable = mark.move !== undefined;
    const marker = L.marker(point, {
      icon: iconOf(markElement(mark)),
      draggable,
      interactive: draggable,
      keyboard: false,
    });
    marker.on("dragstart", () => {
      this.postponed = new Map();
    });
    return marker.on("dragend", () => {
      const spot = this.spotAt(marker.getLatLng());
      const waiting = this.postponed ?? [];
      this.postponed = null;
      for (const [name, figure] of waiting) this.draw(name, figure);
      if (spot.place) return mark.move?.(spot.place);
      marker.setLatLng(point);
      // The listener says why the mark went back.
      this.listener.pick(spot);
    });
  }
}

function iconOf(html: HTMLElement): L.DivIcon {
  return L.divIcon({ html, className: "", iconSize: [0, 0] });
}
