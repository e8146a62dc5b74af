// The rover, found objects and arms, as models for the 3D view.
import * as THREE from "three";
import { paintOf } from "../sections/objects";
import type { FoundObject, Motion, ObjectModel, Reach, Result, Rover, RoverPart } from "../types";
import { OUTLINE_COLOUR, PATH_COLOUR, noseOf } from "./figure";

/** Its place is in the map's metres. */
export type SceneModel = { name: string; model: THREE.Object3D };

const ARM_COLOUR = "#e2e8f0";

// The terrain's light is mostly ambient, so a plain solid needs its edges drawn.
function solid(geometry: THREE.BufferGeometry, colour: string, opacity = 1): THREE.Object3D {
  // In degrees: a gentler bend is no edge.
  const EDGE_ANGLE = 40;
  const sheer = { opacity, transparent: opacity < 1, depthWrite: opacity === 1 };
  const paint = new THREE.MeshPhongMaterial({ color: colour, flatShading: true, side: THREE.DoubleSide, ...sheer });
  const edgePaint = new THREE.LineBasicMaterial({ color: opacity < 1 ? colour : OUTLINE_COLOUR });
  const edges = new THREE.LineSegments(new THREE.EdgesGeometry(geometry, EDGE_ANGLE), edgePaint);
  return new THREE.Group().add(new THREE.Mesh(geometry, paint), edges);
}

const geometryOf = (coordinates: number[]) =>
  new THREE.BufferGeometry().setAttribute("position", new THREE.Float32BufferAttribute(coordinates, 3));

/** In its own frame. Only the undersides of its parts are known, so they are sheer slabs. */
export function roverModel(rover: Rover, colour: string): THREE.Object3D {
  const { wheelRadius, wheelWidth } = rover;
  const thicknessOf = ({ kind }: RoverPart) => (kind === "body" ? wheelRadius : wheelRadius / 10);
  const model = new THREE.Group();
  for (const [ahead, left] of rover.contacts) {
    const wheel = new THREE.CylinderGeometry(wheelRadius, wheelRadius, wheelWidth).translate(ahead, left, wheelRadius);
    model.add(solid(wheel, "#566070"));
  }
  for (const part of rover.parts.filter(({ kind }) => kind === "body" || kind === "panel")) {
    const { back, front, right, left, underside } = part;
    const slab = new THREE.BoxGeometry(front - back, left - right, thicknessOf(part));
    model.add(
      solid(slab.translate((back + front) / 2, (right + left) / 2, underside + thicknessOf(part) / 2), colour, 0.3),
    );
    if (part.kind !== "body") continue;
    const nose = noseOf(rover).slice(0, 3);
    model.add(solid(geometryOf(nose.flatMap((corner) => [...corner, underside + thicknessOf(part)])), colour));
  }
  return model;
}

export function objectModel(model: ObjectModel): THREE.Object3D {
  const { box, cylinder } = model;
  const geometry = cylinder
    ? new THREE.CylinderGeometry(cylinder.radius, cylinder.radius, cylinder.height).rotateX(Math.PI / 2)
    : new THREE.BoxGeometry(...(box ?? []));
  return solid(geometry, paintOf(model));
}

/** In the rover's frame, with a function that sets its joints. */
export function linkageModel({ joints, bodies }: NonNullable<Motion["arm"]>) {
  const links = bodies.map((corners) => new THREE.Group().add(solid(geometryOf(corners), ARM_COLOUR)));
  const model = new THREE.Group();
  links.forEach((link, body) => (links[body - 1] ?? model).add(link));
  const setJoints = (values: number[]) =>
    joints.forEach(({ origin, axis, slides }, joint) => {
      const link = links[joint + 1];
      const value = values[joint] ?? 0;
      link?.position.fromArray(origin);
      link?.quaternion.fromArray(origin, 3).normalize();
      if (slides) link?.translateOnAxis(new THREE.Vector3(...axis), value);
      else link?.rotateOnAxis(new THREE.Vector3(...axis), value);
    });
  return { model, setJoints };
}

function foundModel({ position, rotation, model: description }: FoundObject): THREE.Object3D | undefined {
  if (!position || !rotation) return undefined;
  const model = objectModel(description);
  model.position.fromArray(position);
  model.setRotationFromMatrix(
    new THREE.Matrix4().setFromMatrix3(new THREE.Matrix3().fromArray(rotation.flat()).transpose()),
  );
  return model;
}

function armAtGoal({ rover, arm, track }: Reach["drawing"]): THREE.Object3D | undefined {
  if (!rover || !arm || !track) return undefined;
  // Floats cannot hold a projected map's coordinates, so the points are counted from one of them.
  const origin = track.slice(0, 3);
  const near = (coordinates: number[]) =>
    geometryOf(coordinates.map((value, index) => value - (origin[index % 3] ?? 0)));
  const way = new THREE.Line(near(track), new THREE.LineBasicMaterial({ color: PATH_COLOUR }));
  const model = new THREE.Group().add(solid(near(rover), "#7c8594"), solid(near(arm), ARM_COLOUR), way);
  model.position.fromArray(origin);
  return model;
}

export function sceneModels(results: Result[]): SceneModel[] {
  const named = results.flatMap((result): [string, THREE.Object3D | undefined][] => {
    if (result.stale) return [];
    if (result.kind === "reach") return [[result.name, armAtGoal(result.content.drawing)]];
    if (result.kind !== "find") return [];
    return Object.entries(result.content.objects).map(([name, object]) => [name, foundModel(object)]);
  });
  return named.flatMap(([name, model]) => (model ? [{ name, model }] : []));
}
