// The selected plan's start, waypoints and criteria, and the zones, as fields to type in.
import { button, byId, element, note } from "../dom";
import type { Terrain } from "../ground/terrain";
import type { Point, Route } from "../types";
import { replaceControls } from "./controls";
import type { PlanBook } from "./plan_book";
import { classOf, isAtRover } from "./plan_figures";

// What each adds a cost for.
const CRITERIA = {
  terrain: "the cost map",
  tipping: "slope with steps",
  sliding: "slope on loose soil",
  soil: "loose soil",
  time: "turns and slip",
  tether: "distance",
  snagging: "passing rocks",
  sight: "being hidden",
};

const row = (...children: (Node | string)[]) => element("div", { className: "edit" }, ...children);

class RouteEditor {
  constructor(
    private readonly terrain: Terrain,
    private readonly book: PlanBook,
  ) {}

  show(): void {
    const { route } = this.book.selected;
    const points = route.points.map((point, index) => this.pointRow(point, index, route));
    const zones = this.book.draft.zones.map((zone, index) => {
      const remove = () => this.book.edit((draft) => draft.zones.splice(index, 1));
      return row(
        `${classOf(zone).title} zone ${index + 1}, for all plans`,
        button("✕", remove, { ariaLabel: `Remove zone ${index + 1}` }),
      );
    });
    const hint = points.length ? [] : [note("Choose Add waypoint, and click the target in any view.")];
    replaceControls(byId("edit-list"), this.startRow(route), ...points, ...hint, ...zones);
    replaceControls(
      byId("criteria"),
      ...(route.points.length > 1 ? [this.orderBox(route)] : []),
      ...Object.entries(CRITERIA).map(([name, meaning]) => this.criterionBox(name, meaning, route)),
    );
  }

  private change(apply: (route: Route) => void): void {
    this.book.edit((_, plan) => apply(plan.route));
  }

  /** A value that is no number is put back. */
  private numberField(
    text: string,
    ariaLabel: string,
    value: number | null,
    set: (route: Route, value: number) => void,
  ): HTMLElement {
    const input = element("input", {
      type: "number",
      placeholder: "any",
      step: "any",
      value: String(value ?? ""),
      ariaLabel,
    });
    input.onchange = () =>
      this.change((route) => Number.isFinite(input.valueAsNumber) && set(route, input.valueAsNumber));
    return element("label", {}, text, input);
  }

  private startRow({ start }: Route): HTMLElement {
    const { vehicle } = this.terrain.map;
    if (!start) return note("Choose Set start, and click where the rover stands.");
    const fields = (["x", "y", "heading"] as const).map((key) =>
      this.numberField(key, `Start ${key}`, start[key], (route, value) =>
        Object.assign(route.start ?? {}, { [key]: value }),
      ),
    );
    const title = element(
      "span",
      { className: "name" },
      isAtRover(this.terrain, start) ? "Start: the rover's own pose" : "Start",
    );
    if (vehicle?.heading === undefined || isAtRover(this.terrain, start))
      return row(title, element("div", {}, ...fields));
    const [x, y] = this.terrain.units(vehicle.place);
    const atRover = { x, y, heading: Number(vehicle.heading.toFixed(2)) };
    const reset = button("Back to the rover", () => this.change((route) => Object.assign(route, { start: atRover })));
    return row(title, reset, element("div", {}, ...fields));
  }

  private pointRow(point: Point, index: number, { in_order, points }: Route): HTMLElement {
    const title = `Waypoint ${index + 1}`;
    const set = (route: Route, values: Partial<Point>) => Object.assign(route.points[index] ?? {}, values);
    const name = element("input", { className: "name", value: point.name, ariaLabel: `${title} name` });
    // A plan tells its waypoints apart by their names.
    const isFree = (text: string) => text !== "" && !points.some((other) => other.name === text);
    name.onchange = () => this.change((route) => isFree(name.value.trim()) && set(route, { name: name.value.trim() }));
    const comment = element("input", {
      className: "comment",
      value: point.comment,
      placeholder: "Comment",
      ariaLabel: `${title} comment`,
    });
    comment.onchange = () => this.change((route) => set(route, { comment: comment.value }));
    const keys: ("x" | "y" | "priority")[] = in_order ? ["x", "y"] : ["x", "y", "priority"];
    const fields = keys.map((key) =>
      this.numberField(key, `${title} ${key}`, point[key], (route, value) => set(route, { [key]: value })),
    );
    const advance = () => this.change((route) => route.points.splice(index - 1, 0, ...route.points.splice(index, 1)));
    const remove = () => this.change((route) => route.points.splice(index, 1));
    return row(
      name,
      in_order && index > 0 ? button("↑", advance, { ariaLabel: `${title} earlier` }) : "",
      button("✕", remove, { ariaLabel: `Remove waypoint ${index + 1}` }),
      element("div", {}, ...fields, comment),
    );
  }

  private orderBox({ in_order }: Route): HTMLElement {
    const box = element("input", { type: "checkbox", checked: !in_order, ariaLabel: "Shortest order" });
    box.onchange = () => this.change((route) => Object.assign(route, { in_order: !box.checked }));
    return element("label", {}, "a short order, high priorities first", box);
  }

  private criterionBox(name: string, meaning: string, { criteria }: Route): HTMLElement {
    const weight = criteria[name] ?? (name === "terrain" ? 1 : 0);
    return this.numberField(
      `${name} (${meaning})`,
      `Weight of ${name}`,
      weight,
      (route, value) => value >= 0 && Object.assign(route.criteria, { [name]: value }),
    );
  }
}

export function showRouteEditor(terrain: Terrain, book: PlanBook): void {
  const editor = new RouteEditor(terrain, book);
  // Not at an outcome, which must not disturb someone who is typing. It waits until a Tab has moved the focus on.
  book.watchDraft(() => setTimeout(() => editor.show()));
}
