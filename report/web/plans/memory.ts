// What the page keeps over a reload, which it does by itself whenever the map changes.
import type L from "leaflet";
import { byId } from "../dom";
import type { Workspace } from "../views/workspace";
import type { History, PlanBook } from "./plan_book";

type Look = { choice: number; centre: L.LatLng; zoom: number };
type Memory = { revision: string | undefined; history: History; looks: (Look | null)[] };

/** `key` tells this site from another that is later served at the same address. */
export function keepOverReloads(key: string, { map, photo }: Workspace, book: PlanBook): void {
  const views = [
    { view: map, choice: byId<HTMLSelectElement>("layer") },
    { view: photo, choice: byId<HTMLSelectElement>("photograph") },
  ];
  const memory: Memory | null = JSON.parse(sessionStorage.getItem(key) ?? "null");
  // Undo must not bring back a draft from before someone else's edits.
  if (memory && memory.revision === book.revision) book.history = memory.history;
  views.forEach(({ view, choice }, index) => {
    const look = memory?.looks[index];
    if (!view || !look || look.choice >= choice.length) return;
    if (look.choice !== choice.selectedIndex) {
      choice.selectedIndex = look.choice;
      choice.dispatchEvent(new Event("change"));
    }
    view.leaflet.setView(look.centre, look.zoom, { animate: false });
  });
  addEventListener("pagehide", () => {
    const looks = views.map(
      ({ view, choice }) =>
        view && { choice: choice.selectedIndex, centre: view.leaflet.getCenter(), zoom: view.leaflet.getZoom() },
    );
    sessionStorage.setItem(key, JSON.stringify({ revision: book.revision, history: book.history, looks }));
  });
}
