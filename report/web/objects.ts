// What `find` saw: as a table, and as votes and places over the map.
import L from "leaflet";
import { element, note, table, words } from "./dom";
import type { MapView } from "./map";
import { label, lineClass } from "./overlays";
import type { Findings, FoundObject } from "./types";

const OUTLINE = "#ffffff";

export const paintOf = ({ model }: FoundObject) => `rgb(${model.colour.map(Math.round).join(",")})`;
const numbers = (values: number[] | undefined, digits: number) =>
  values?.map((value) => value.toFixed(digits)).join(", ") ?? "";

function remarkOn(object: FoundObject): string {
  if (object.look_from) return `look from ${numbers(object.look_from, 2)}`;
  const turns = object.symmetries?.map(
    ({ axis, degrees }) => `${degrees === "any" ? "any turn" : `${degrees}°`} about ${axis}`,
  );
  if (turns) return `looks the same after ${turns.join(", or ")}`;
  const unlike = object.other_places.filter((place) => place.status === "other_shape").length;
  return unlike ? `places of its colour with another shape: ${unlike}` : "";
}

export function describeFindings({ objects }: Findings): HTMLElement[] {
  const rows = Object.entries(objects).map(([name, object]) => [
    name,
    words(object.status),
    numbers(object.position, 3),
    object.position_sigma === undefined ? "" : `${(1000 * object.position_sigma).toFixed(0)} mm`,
    `${object.votes ?? ""}`,
    object.rating?.toFixed(2) ?? "",
    remarkOn(object),
  ]);
  return [
    note(
      "Each view that shows an object's colour at a fitting size is a vote. The rating is the share of pixels that its shape explains.",
    ),
    element("div", { className: "scroll" }, table(["Object", "Status", "Centre", "σ", "Votes", "Rating", ""], rows)),
  ];
}

function voteSquares(view: MapView, name: string, object: FoundObject): L.Layer[] {
  const { cell, cells } = object.vote_grid;
  const most = cells.reduce((largest, [, , votes]) => Math.max(largest, votes), 1);
  return cells.map(([x, y, votes]) =>
    L.rectangle(L.latLngBounds(view.at([x - cell / 2, y - cell / 2]), view.at([x + cell / 2, y + cell / 2])), {
      stroke: false,
      fillColor: paintOf(object),
      fillOpacity: 0.2 + (0.7 * votes) / most,
    }).bindTooltip(label(`${name}, votes: ${votes}`), { sticky: true }),
  );
}

function objectMarks(view: MapView, name: string, object: FoundObject): L.Layer[] {
  if (!object.position) return [];
  const place = view.at(object.position);
  const style = { color: OUTLINE, weight: 2, dashArray: object.found ? undefined : "3 4" };
  const mark = L.circleMarker(place, {
    ...style,
    radius: 7,
    fillColor: paintOf(object),
    fillOpacity: object.found ? 1 : 0.3,
  });
  mark.bindTooltip(label(object.found ? name : `${name}?`), { permanent: true, direction: "right", offset: [8, 0] });
  if (!object.look_from) return [mark];
  return [L.polyline([view.at(object.look_from), place], style).bindTooltip(label(`look at ${name} from here`)), mark];
}

export function addObjectOverlays(view: MapView, { objects }: Findings, suffix: string): void {
  const named = Object.entries(objects);
  const classes = named
    .filter(([, object]) => object.vote_grid.cells.length)
    .map(([name, object]) => ({ label: `votes for ${name}`, colour: paintOf(object), pattern: "plain" }));
  const votes = named.flatMap(([name, object]) => voteSquares(view, name, object));
  view.addOverlay(`Votes${suffix}`, L.layerGroup(votes), { classes }, false);
  const marks = named.flatMap(([name, object]) => objectMarks(view, name, object));
  view.addOverlay(
    `Objects${suffix}`,
    L.layerGroup(marks),
    { classes: [lineClass("object, dashed if seen only from afar", OUTLINE)] },
    true,
  );
}
