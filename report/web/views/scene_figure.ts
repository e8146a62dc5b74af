// A figure as objects of the 3D view, with positions counted from the middle of the map.
import * as THREE from "three";
import { Line2 } from "three/addons/lines/Line2.js";
import { LineGeometry } from "three/addons/lines/LineGeometry.js";
import { LineMaterial } from "three/addons/lines/LineMaterial.js";
import { CSS2DObject } from "three/addons/renderers/CSS2DRenderer.js";
import { centreOf, lengthsAlong, offsetFrom, poseAlong, radians } from "../ground/geometry";
import { planeUnder } from "../ground/stance";
import type { Terrain } from "../ground/terrain";
import type { Place, Rover } from "../types";
import { ARROW_SHARES, type Figure, type Line, type PlacedRover, alongGround, markElement } from "./figure";
import { roverModel } from "./scene_models";

export function positionOf(terrain: Terrain, [x, y]: Place): THREE.Vector3 {
  const [middleX, middleY] = centreOf(terrain.map.bounds);
  return new THREE.Vector3(x - middleX, y - middleY, terrain.heightToDraw(x, y));
}

function lineModel(terrain: Terrain, places: Place[], { colour, width, opacity = 1, dashed }: Line): THREE.Object3D {
  // Of a line's length.
  const DASH_SHARE = 0.015;
  const geometry = new LineGeometry().setPositions(
    alongGround(places, terrain.map.cell).flatMap((place) => positionOf(terrain, place).toArray()),
  );
  const dash = DASH_SHARE * (lengthsAlong(places).at(-1) ?? 1);
  // The mesh is only near the heights, and would swallow parts of a line that it could hide.
  const style = { color: colour, linewidth: width, opacity, transparent: true, depthTest: false };
  const material = new LineMaterial({ ...style, dashed: dashed ?? false, dashSize: dash, gapSize: dash });
  return new Line2(geometry, material).computeLineDistances();
}

function arrowheads({ places, directed }: Line): Place[][] {
  // Of a line's length.
  const ARROW_SHARE = 0.035;
  const size = ARROW_SHARE * (lengthsAlong(places).at(-1) ?? 0);
  return (directed ? ARROW_SHARES : []).map((share) => {
    const tip = poseAlong(places, share);
    return [offsetFrom(tip, -size, size), offsetFrom(tip, 0, 0), offsetFrom(tip, -size, -size)];
  });
}

function standingRover(terrain: Terrain, rover: Rover, { pose, colour }: PlacedRover): THREE.Object3D {
  const plane = planeUnder(rover, pose, (x, y) => terrain.heightToDraw(x, y));
  const model = roverModel(rover, colour);
  model.position.copy(positionOf(terrain, [pose[0], pose[1]])).setZ(plane.height);
  model.rotation.set(Math.atan(plane.left), -Math.atan(plane.forward), radians(pose[2]), "ZYX");
  return model;
}

export function figureModel(
  terrain: Terrain,
  rover: Rover,
  { lines = [], marks = [], rovers = [] }: Figure,
): THREE.Group {
  const group = new THREE.Group();
  for (const line of lines) {
    for (const places of [line.places, ...arrowheads(line)]) {
      if (lengthsAlong(places).at(-1)) group.add(lineModel(terrain, places, line));
    }
  }
  // Nothing can be dragged here.
  for (const mark of marks.filter(({ look }) => look !== "handle")) {
    const model = new CSS2DObject(markElement(mark));
    model.position.copy(positionOf(terrain, mark.place));
    group.add(model);
  }
  for (const placed of rovers) group.add(standingRover(terrain, rover, placed));
  return group;
}

/** Takes it out of the scene, and frees what the graphics card and the page hold of it. */
export function discard(model: THREE.Object3D): void {
  model.removeFromParent().traverse((part) => {
    if (part instanceof CSS2DObject) part.element.remove();
    if (!(part instanceof THREE.Mesh || part instanceof THREE.Line)) return;
    part.geometry.dispose();
    part.material.dispose();
  });
}
