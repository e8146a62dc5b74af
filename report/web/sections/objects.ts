// What `find` saw: as a table, and as votes and places over the map.
import L from "leaflet";
import { element, note, table, words } from "../dom";
import type { Terrain } from "../ground/terrain";
import type { Findings, FoundObject, ObjectModel } from "../types";
import { type Figure, joined, label, lineClass } from "../views/figure";
import type { MapView } from "../views/map_view";
import type { Workspace } from "../views/workspace";

const OUTLINE = "#ffffff";

export const paintOf = ({ colour }: ObjectModel) => `rgb(${colour.map(Math.round).join(",")})`;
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
      fillColor: paintOf(object.model),
      fillOpacity: 0.2 + (0.7 * votes) / most,
    }).bindTooltip(label(`${name}, votes: ${votes}`), { sticky: true }),
  );
}

function objectFigure(terrain: Terrain, name: string, { position, found, look_from }: FoundObject): Figure {
  if (!position) return {};
  const place = terrain.metres(position);
  const sight = look_from && { places: [terrain.metres(look_from), place], title: `look at ${name} from here` };
  return {
    marks: [{ place, colour: OUTLINE, look: "ring", label: found ? name : `${name}?` }],
    lines: sight ? [{ ...sight, colour: OUTLINE, width: 2, dashed: true }] : [],
  };
}

export function addObjectOverlays(workspace: Workspace, { objects }: Findings, suffix: string): void {
  const named = Object.entries(objects);
  const classes = named
    .filter(([, object]) => object.vote_grid.cells.length)
    .map(([name, object]) => ({ label: `votes for ${name}`, colour: paintOf(object.model), pattern: "plain" }));
  const votes = named.flatMap(([name, object]) => voteSquares(workspace.map, name, object));
  workspace.addMapOverlay(`Votes${suffix}`, L.layerGroup(votes), { classes }, false);
  const figures = named.map(([name, object]) => objectFigure(workspace.terrain, name, object));
  const legend = { classes: [lineClass("object, with ? if seen only from afar", OUTLINE)] };
  workspace.addOverlay(`Objects${suffix}`, joined(figures), legend, true);
}
