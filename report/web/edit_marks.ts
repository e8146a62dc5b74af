import L from "leaflet";
import type { MapView } from "./map";
import { PATH_COLOUR, label } from "./overlays";
import type { Edits, Place } from "./types";

export const ZONE_STYLE = { color: "#ff3b5c", weight: 2, dashArray: "6 4", fillOpacity: 0.2, interactive: false };

/** The operator's start, points and zones, as layers of the map. */
export function editMarks(view: MapView, { start, points, zones }: Edits): L.Layer[] {
  const mark = (place: Place, text: string, fillColor: string) =>
    L.circleMarker(view.at(place), {
      radius: 6,
      color: "#14181f",
      weight: 2,
      fillColor,
      fillOpacity: 1,
      interactive: false,
    }).bindTooltip(label(text), { permanent: true, direction: "top", offset: [0, -5] });
  return [
    ...zones
      .filter((zone) => zone.geometry.type === "Polygon")
      .map((zone) =>
        L.polygon(
          zone.geometry.coordinates.map((ring) => ring.map((place) => view.at(place))),
          ZONE_STYLE,
        ),
      ),
    ...points.map((point) => mark([point.x, point.y], point.name, "#fde047")),
    ...(start ? [mark([start.x, start.y], "start", PATH_COLOUR)] : []),
  ];
}
