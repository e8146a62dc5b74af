import * as THREE from "three";
import { between, bracket } from "../ground/geometry";
import type { Keyframes, Motion, Rover } from "../types";
import { linkageModel, objectModel, roverModel } from "./scene_models";

function rowsAround({ times, rows }: Keyframes, time: number) {
  const { before, after, share } = bracket(times, time);
  return { from: rows[before] ?? [], to: rows[after] ?? [], share };
}

function placeAt(model: THREE.Object3D, poses: Keyframes, time: number): void {
  const { from, to, share } = rowsAround(poses, time);
  const rotationOf = (row: number[]) => new THREE.Quaternion().fromArray(row, 3).normalize();
  model.position.fromArray(from).lerp(new THREE.Vector3().fromArray(to), share);
  model.quaternion.slerpQuaternions(rotationOf(from), rotationOf(to), share);
}

/** The rover, its arm and the objects, in the map's metres. `vehicle` is the first two. */
export function movingModel(motion: Motion, rover: Rover, colour: string) {
  const vehicle = roverModel(rover, colour);
  const linkage = motion.arm && linkageModel(motion.arm);
  if (linkage) vehicle.add(linkage.model);
  const objects = motion.objects.map(({ model, poses }) => ({ model: objectModel(model), poses }));
  const showTime = (time: number) => {
    placeAt(vehicle, motion.rover, time);
    for (const { model, poses } of objects) placeAt(model, poses, time);
    if (!motion.arm) return;
    const { from, to, share } = rowsAround(motion.arm.values, time);
    linkage?.setJoints(from.map((value, joint) => between(value, to[joint] ?? value, share)));
  };
  return { model: new THREE.Group().add(vehicle, ...objects.map(({ model }) => model)), vehicle, showTime };
}
