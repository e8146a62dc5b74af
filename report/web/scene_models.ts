// Found objects and planned arms, as models for the 3D view. Their places are in the map's metres.
import * as THREE from "three";
import { paintOf } from "./objects";
import { PATH_COLOUR } from "./overlays";
import type { FoundObject, Reach, Result } from "./types";

export type SceneModel = { name: string; model: THREE.Object3D };

const paint = (colour: string) =>
  new THREE.MeshPhongMaterial({ color: colour, flatShading: true, side: THREE.DoubleSide });

// The terrain's light is mostly ambient, so a plain solid needs its edges drawn.
function withEdges(geometry: THREE.BufferGeometry, colour: string): THREE.Object3D {
  const edges = new THREE.LineSegments(
    new THREE.EdgesGeometry(geometry, 40),
    new THREE.LineBasicMaterial({ color: "#14181f" }),
  );
  return new THREE.Group().add(new THREE.Mesh(geometry, paint(colour)), edges);
}

function objectModel(object: FoundObject): THREE.Object3D | undefined {
  const { position, rotation } = object;
  if (!position || !rotation) return undefined;
  const { box, cylinder } = object.model;
  const geometry = cylinder
    ? new THREE.CylinderGeometry(cylinder.radius, cylinder.radius, cylinder.height).rotateX(Math.PI / 2)
    : new THREE.BoxGeometry(...(box ?? []));
  const model = withEdges(geometry, paintOf(object));
  model.position.fromArray(position);
  model.setRotationFromMatrix(
    new THREE.Matrix4().setFromMatrix3(new THREE.Matrix3().fromArray(rotation.flat()).transpose()),
  );
  return model;
}

function armModel({ rover, arm, track }: Reach["drawing"]): THREE.Object3D | undefined {
  if (!rover || !arm || !track) return undefined;
  // Floats cannot hold a projected map's coordinates, so the points are counted from one of them.
  const origin = track.slice(0, 3);
  const geometryOf = (coordinates: number[]) => {
    const near = coordinates.map((value, index) => value - (origin[index % 3] ?? 0));
    return new THREE.BufferGeometry().setAttribute("position", new THREE.Float32BufferAttribute(near, 3));
  };
  const way = new THREE.Line(geometryOf(track), new THREE.LineBasicMaterial({ color: PATH_COLOUR }));
  const model = new THREE.Group().add(
    withEdges(geometryOf(rover), "#7c8594"),
    withEdges(geometryOf(arm), "#e2e8f0"),
    way,
  );
  model.position.fromArray(origin);
  return model;
}

export function sceneModels(results: Result[]): SceneModel[] {
  const named = results.flatMap((result): [string, THREE.Object3D | undefined][] => {
    if (result.stale) return [];
    if (result.kind === "reach") return [[result.name, armModel(result.content.drawing)]];
    if (result.kind !== "find") return [];
    return Object.entries(result.content.objects).map(([name, object]) => [name, objectModel(object)]);
  });
  return named.flatMap(([name, model]) => (model ? [{ name, model }] : []));
}
