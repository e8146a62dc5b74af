// What `reach` planned: in words, and as the reachable ground over the map.
import L from "leaflet";
import { note } from "../dom";
import type { Reach } from "../types";
import { label } from "../views/figure";
import type { Workspace } from "../views/workspace";

export function describeReach({ at, phases, grasp, reachable_area }: Reach): HTMLElement[] {
  const sentences = [`The rover stands at ${at[0].toFixed(3)}, ${at[1].toFixed(3)}, heading ${at[2].toFixed(1)}°.`];
  if (reachable_area !== undefined) sentences.push(`${reachable_area.toFixed(2)} m² of ground is within reach.`);
  if (phases) {
    const times = phases.map(({ name, start, end }) => `${name} ${(end - start).toFixed(1)} s`);
    sentences.push(`The arm's phases are: ${times.join(", ")}.`);
  }
  if (grasp) {
    sentences.push(
      `The ${grasp.type} grasp opens to ${grasp.opening.toFixed(3)} m, and closes with ${grasp.force.toFixed(1)} N.`,
    );
  }
  return [note(sentences.join(" "), "")];
}

export function addReachOverlay(workspace: Workspace, name: string, { at, drawing }: Reach, suffix: string): void {
  const view = workspace.map;
  const stance = L.circleMarker(view.at(at), { radius: 4, color: "#5eead4" }).bindTooltip(
    label(`the rover in ${name}`),
  );
  const { reachable } = drawing;
  const layers = reachable ? [view.image(reachable.image, "overlayPane", reachable.bounds).setOpacity(0.75)] : [];
  workspace.addMapOverlay(`Reach${suffix}`, L.layerGroup([...layers, stance]), reachable?.legend ?? {}, true);
}
