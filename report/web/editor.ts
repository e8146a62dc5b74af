import L from "leaflet";
import { byId, element } from "./dom";
import { ZONE_STYLE, editMarks } from "./edit_marks";
import type { MapView } from "./map";
import type { Edits, Place } from "./types";

const CRITERIA = ["terrain", "tipping", "sliding", "soil", "time", "tether", "snagging", "sight"];
const HELP: Record<string, string> = {
  "": "Choose a tool, then click on the map.",
  start: "Click where the rover stands.",
  point: "Click each place to visit.",
  zone: "Click the corners, then press Finish zone.",
};

/** The tools and the list for placing the start, points and zones. It changes `edits`, and calls `save` each time. */
export class Editor {
  private tool = "";
  private corners: Place[] = [];
  private readonly marks = L.layerGroup();

  constructor(
    private readonly view: MapView,
    private readonly edits: Edits,
    private readonly save: () => void,
  ) {
    this.marks.addTo(view.leaflet);
    for (const button of byId("tools").querySelectorAll("button")) {
      button.onclick = () => this.choose(this.tool === button.dataset.tool ? "" : (button.dataset.tool ?? ""));
    }
    view.leaflet.on("click", (event) => this.place(view.placeOf(event.latlng)));
    for (const name of CRITERIA) {
      const weight = this.numberBox(edits.criteria[name] ?? (name === "terrain" ? 1 : 0), (value) =>
        Object.assign(edits.criteria, { [name]: value }),
      );
      byId("criteria").append(element("label", {}, name, weight));
    }
    this.choose("");
  }

  /** Also closes a zone that is being drawn. */
  choose(tool: string): void {
    const [first] = this.corners;
    if (first && this.corners.length >= 3) {
      this.edits.zones.push({
        type: "Feature",
        properties: { zone: "red" },
        geometry: { type: "Polygon", coordinates: [[...this.corners, first]] },
      });
      this.save();
    }
    this.corners = [];
    this.tool = tool;
    for (const button of byId("tools").querySelectorAll("button"))
      button.ariaPressed = String(button.dataset.tool === tool);
    byId("tool-zone").textContent = tool === "zone" ? "Finish zone" : "Forbid zone";
    byId("tool-help").textContent = HELP[tool] ?? "";
    this.show();
  }

  private place([x, y]: Place): void {
    const { edits, tool } = this;
    if (tool === "zone") this.corners.push([x, y]);
    if (tool === "start") edits.start = { x, y, heading: edits.start?.heading ?? 0 };
    if (tool === "point") {
      let number = edits.points.length + 1;
      while (edits.points.some((point) => point.name === `point ${number}`)) number++;
      edits.points.push({ name: `point ${number}`, x, y, priority: 1, comment: "" });
    }
    if (tool === "start" || tool === "point") this.save();
    this.show();
  }

  private box(properties: Partial<HTMLInputElement>, change: (input: HTMLInputElement) => void): HTMLInputElement {
    const input = element("input", properties);
    input.onchange = () => {
      change(input);
      this.save();
      this.showMarks();
    };
    return input;
  }

  private numberBox(value: number, change: (value: number) => void): HTMLInputElement {
    return this.box({ type: "number", step: "any", value: String(value) }, (input) => change(input.valueAsNumber || 0));
  }

  private removeButton<Item>(list: Item[], item: Item): HTMLButtonElement {
    const onclick = () => {
      list.splice(list.indexOf(item), 1);
      this.save();
      this.show();
    };
    return element("button", { onclick, ariaLabel: "Remove" }, "✕");
  }

  private showMarks(): void {
    this.marks.clearLayers();
    const corners = this.corners.map((corner) => this.view.at(corner));
    const drawing = [
      L.polygon(corners, ZONE_STYLE),
      ...corners.map((corner) => L.circleMarker(corner, { ...ZONE_STYLE, radius: 3 })),
    ];
    for (const layer of [...editMarks(this.view, this.edits), ...drawing]) this.marks.addLayer(layer);
  }

  private show(): void {
    const { start, points, zones } = this.edits;
    const row = (...children: (Node | string)[]) => element("div", { className: "edit" }, ...children);
    const startRows = start
      ? [
          row(
            `Start ${start.x}, ${start.y}`,
            element(
              "label",
              {},
              "heading ",
              this.numberBox(start.heading, (heading) => Object.assign(start, { heading })),
            ),
          ),
        ]
      : [];
    const pointRows = points.map((point) =>
      row(
        this.box({ className: "name", value: point.name, ariaLabel: "Name" }, ({ value }) =>
          Object.assign(point, { name: value }),
        ),
        element(
          "label",
          {},
          "priority ",
          this.numberBox(point.priority, (priority) => Object.assign(point, { priority })),
        ),
        this.removeButton(points, point),
        this.box({ className: "comment", value: point.comment, placeholder: "Comment" }, ({ value }) =>
          Object.assign(point, { comment: value }),
        ),
      ),
    );
    byId("edit-list").replaceChildren(
      ...startRows,
      ...pointRows,
      ...zones.map((zone, index) => row(`Forbidden zone ${index + 1}`, this.removeButton(zones, zone))),
    );
    this.showMarks();
  }
}
