// The ways of changing the selected plan in the views.
import type { Toolbar } from "../tools/toolbar";
import type { Place, Route } from "../types";
import { ALARM_COLOUR, type Mark } from "../views/figure";
import type { Workspace } from "../views/workspace";
import type { PlanBook } from "./plan_book";
import { type Handles, zoneOutline } from "./plan_figures";

function insertPoint(route: Route, index: number, [x, y]: Place): void {
  const { points } = route;
  let number = points.length + 1;
  while (points.some((point) => point.name === `point ${number}`)) number++;
  // A route that is begun on the page is driven as it is drawn.
  if (!points.length) route.in_order = true;
  points.splice(index, 0, { name: `point ${number}`, x, y, priority: 1, comment: "" });
}

function setStart(route: Route, [x, y]: Place, heading?: number): void {
  route.start = { x, y, heading: heading ?? route.start?.heading ?? 0 };
}

export function dragHandles({ terrain }: Workspace, book: PlanBook): Handles {
  return {
    moveStart: (place) => book.edit((_, { route }) => setStart(route, terrain.units(place))),
    movePoint: (index, place) => {
      const [x, y] = terrain.units(place);
      book.edit((_, { route }) => Object.assign(route.points[index] ?? {}, { x, y }));
    },
    insertPoint: (index, place) => book.edit((_, { route }) => insertPoint(route, index, terrain.units(place))),
  };
}

function addZoneTool(toolbar: Toolbar, workspace: Workspace, book: PlanBook): void {
  let corners: Place[] = [];
  const setCorners = (places: Place[]) => {
    corners = places;
    const marks = places.map((place): Mark => ({ place, colour: ALARM_COLOUR, look: "dot" }));
    workspace.draw("new zone", { lines: [zoneOutline([...places, ...places.slice(0, 1)])], marks });
  };
  const finish = () => {
    const ring = [...corners, ...corners.slice(0, 1)].map((corner) => workspace.terrain.units(corner));
    const geometry = { type: "Polygon", coordinates: [ring] };
    if (corners.length >= 3)
      book.edit(({ zones }) => zones.push({ type: "Feature", properties: { zone: "red" }, geometry }));
    setCorners([]);
  };
  const help = "Click three corners or more, then press this button again.";
  toolbar.add({
    name: "zone",
    title: "Forbid zone",
    key: "f",
    help,
    use: (place) => setCorners([...corners, place]),
    finish,
  });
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
