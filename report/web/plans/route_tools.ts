// The ways of changing the selected plan in the views.
import type { Toolbar } from "../tools/toolbar";
import type { Place, Route } from "../types";
import { ALARM_COLOUR, type Mark } from "../views/figure";
import type { Workspace } from "../views/workspace";
import type { PlanBook } from "./plan_book";
import type { Handles } from "./plan_figures";

function insertPoint(route: Route, index: number, [x, y]: Place): void {
  const { points } = route;
  let number = points.length + 1;
  while (points.some((point) => point.name === `point ${number}`)) number++;
  // A route that is begun on the page is driven as it is drawn.
  if (!points.length) route.in_order = true;
  points.splice(index, 0, { name: `point ${number}`, x, y, priority: 1, comment: "" });
}

function setStart(route: Route, [x, y]: Place, heading: number | null = null): void {
  route.start = { x, y, heading };
}

export function dragHandles({ terrain }: Workspace, book: PlanBook): Handles {
  return {
    moveStart: (place) => book.edit((_, { route }) => setStart(route, terrain.units(place), route.start?.heading)),
    movePoint: (index, place) => {
      const [x, y] = terrain.units(place);
      book.edit((_, { route }) => Object.assign(route.points[index] ?? {}, { x, y }));
    },
    insertPoint: (index, place) => book.edit((_, { route }) => insertPoint(route, index, terrain.units(place))),
  };
}

/** The zone is in force from its third corner on, so that no plan can be downloaded through one that only looks drawn. */
function addZoneTool(toolbar: Toolbar, workspace: Workspace, book: PlanBook): void {
  let firstCorners: Place[] = [];
  /** Of the zone that is being drawn, once it is one. */
  let index: number | undefined;
  const setFirstCorners = (places: Place[]) => {
    firstCorners = places;
    const marks = places.map((place): Mark => ({ place, colour: ALARM_COLOUR, look: "dot" }));
    workspace.draw("new zone", { marks });
  };
  const use = (place: Place) => {
    const { terrain } = workspace;
    // Undo may have taken corners away, or the whole zone.
    const drawn = book.draft.zones[index ?? -1]?.geometry.coordinates[0]?.slice(0, -1);
    const corners = [...(drawn ?? firstCorners.map((corner) => terrain.units(corner))), terrain.units(place)];
    if (corners.length < 3) return setFirstCorners([...firstCorners, place]);
    setFirstCorners([]);
    const target = drawn && index !== undefined ? index : book.draft.zones.length;
    index = target;
    const geometry = { type: "Polygon", coordinates: [[...corners, ...corners.slice(0, 1)]] };
    book.edit(({ zones }) => zones.splice(target, 1, { type: "Feature", properties: { zone: "red" }, geometry }));
  };
  const finish = () => {
    index = undefined;
    setFirstCorners([]);
  };
  const help = "Click three corners or more. Esc ends the zone, and undo takes a corner back.";
  toolbar.add({ name: "zone", title: "Forbid zone", key: "f", help, use, finish });
}

export function addRouteTools(toolbar: Toolbar, workspace: Workspace, book: PlanBook): void {
  const { terrain } = workspace;
  toolbar.add({
    name: "point",
    title: "Add waypoint",
    key: "w",
    help: "Click each place to visit. Drag one to move it.",
    use: (place) => book.edit((_, { route }) => insertPoint(route, route.points.length, terrain.units(place))),
  });
  toolbar.add({
    name: "start",
    title: "Set start",
    key: "s",
    help: "Click where the rover stands, or type x, y, heading.",
    use: (place, heading) => book.edit((_, { route }) => setStart(route, terrain.units(place), heading)),
  });
  addZoneTool(toolbar, workspace, book);
}
