import type L from "leaflet";
import { byId, element, legendOf } from "../dom";
import { describeDirection, describeGround, describeSight } from "../ground/describe";
import { boundsAround, cornersOf } from "../ground/geometry";
import { reachOf } from "../ground/stance";
import type { Terrain } from "../ground/terrain";
import { ZONE_LEGEND } from "../ground/zones";
import type { Bounds, Legend, Place, Report, Rover } from "../types";
import type { Figure } from "./figure";
import { MapView } from "./map_view";
import { type NamedPhotograph, PhotoView } from "./photo_view";
import { sceneModels } from "./scene_models";
import { SceneView } from "./scene_view";
import type { Spot, SpotListener, View } from "./view";

// A panorama that is so many times as wide as it is high gets the top of the workspace, and any other its left.
const WIDE_PANORAMA = 2.5;

function photographsOf({ panorama, pairs }: Report): NamedPhotograph[] {
  const frames = pairs.map((pair) => ({ ...pair, title: `Frame ${pair.name}`, view: pair.name }));
  return panorama ? [{ ...panorama, title: "Panorama" }, ...frames] : frames;
}

/** The measured ground, and the rover if it stands beside that. */
function openingBounds({ map, rover }: Report): Bounds {
  const around = map.vehicle ? cornersOf(boundsAround([map.vehicle.place], reachOf(rover))) : [];
  return boundsAround([...cornersOf(map.measured), ...around], 0);
}

function arrangeViews(report: Report): void {
  const [width, height] = report.panorama?.size ?? [1, 1];
  const views = byId("views");
  byId("photo-view").hidden = !report.panorama;
  byId("scene-view").hidden = !report.mesh;
  if (report.panorama) views.className = width > WIDE_PANORAMA * height ? "photo-above" : "photo-beside";
  for (const view of views.children) {
    const enlarge = view.querySelector<HTMLButtonElement>(".enlarge");
    enlarge?.addEventListener("click", () => {
      enlarge.ariaPressed = String(view.classList.toggle("alone"));
    });
  }
}

/** The photograph, the map and the 3D view. What is drawn or picked in one is so in all. */
export class Workspace {
  readonly map: MapView;
  readonly photo: PhotoView | null;
  readonly scene: SceneView | null;
  readonly rover: Rover;
  /** Is told of a click, a tap or Enter in any view. */
  onPick: (spot: Spot) => void = () => {};
  private readonly legends = new Map<string, Legend>();

  constructor(
    report: Report,
    readonly terrain: Terrain,
    isServed: boolean,
  ) {
    this.rover = report.rover;
    arrangeViews(report);
    const listener: SpotListener = {
      hover: (spot) => byId("readout").replaceChildren(this.describe(spot).join(" · ")),
      pick: (spot) => {
        listener.hover(spot);
        this.onPick(spot);
      },
    };
    const opening = openingBounds(report);
    this.map = new MapView(terrain, report.rover, listener, opening, (legend) => this.setLegend("layer", legend));
    this.photo = report.panorama && new PhotoView(terrain, report.rover, listener, photographsOf(report), isServed);
    this.scene = report.mesh && SceneView.open(report, terrain, listener, opening, sceneModels(report.results));
    this.addSwitch("Zones", ZONE_LEGEND, true, (shown) => {
      for (const view of this.views) view.showZones(shown);
    });
  }

  draw(name: string, figure: Figure): void {
    for (const view of this.views) view.draw(name, figure);
  }

  reveal(place: Place): void {
    for (const view of this.views) view.reveal(place);
  }

  describe({ place, direction }: Spot): string[] {
    if (!place)
      return direction
        ? [describeDirection(direction), "no range: no measured ground there"]
        : ["no measured ground there"];
    const eye = this.photo?.eye;
    return [...describeGround(this.terrain, place), ...(eye ? describeSight(this.terrain, eye, place) : [])];
  }

  /** A figure in all views, with a box that shows or hides it. */
  addOverlay(title: string, figure: Figure, legend: Legend, shown: boolean): void {
    this.addSwitch(title, legend, shown, (isOn) => this.draw(title, isOn ? figure : {}));
  }

  /** The same for what only the map shows. */
  addMapOverlay(title: string, layer: L.Layer, legend: Legend, shown: boolean): void {
    this.addSwitch(title, legend, shown, (isOn) => this.map.leaflet[isOn ? "addLayer" : "removeLayer"](layer));
  }

  addSwitch(title: string, legend: Legend, shown: boolean, show: (shown: boolean) => void): void {
    const box = element("input", { type: "checkbox", checked: shown });
    const apply = () => {
      show(box.checked);
      this.setLegend(title, box.checked ? legend : {});
    };
    box.onchange = apply;
    apply();
    byId("overlays").append(element("label", {}, box, ` ${title}`));
  }

  private get views(): View[] {
    return [this.map, this.photo, this.scene].filter((view) => view !== null);
  }

  private setLegend(name: string, legend: Legend): void {
    this.legends.set(name, legend);
    byId("legends").replaceChildren(
      ...[...this.legends.values()].filter((one) => one.colours || one.classes).map(legendOf),
    );
  }
}
