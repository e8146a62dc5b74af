// Between a photograph's pixels, counted from its top left corner, and directions in the map. A panorama has equal
// steps of heading and elevation. A frame is rectified as core/rectification.h describes.
import type { Camera, Place, Triple } from "../types";
import { wrapped } from "./geometry";

export function directionOf(camera: Camera, x: number, y: number): Triple {
  const across = x / camera.pixelsPerRadian;
  const down = y / camera.pixelsPerRadian;
  if (camera.kind === "panorama") {
    const heading = camera.leftAngle - across;
    const elevation = camera.topAngle - down;
    return [Math.cos(elevation) * Math.cos(heading), Math.cos(elevation) * Math.sin(heading), Math.sin(elevation)];
  }
  const along = camera.leftAngle + across;
  const around = camera.topAngle + down;
  const inFrame: Triple = [Math.sin(along), Math.cos(along) * Math.sin(around), Math.cos(along) * Math.cos(around)];
  const { rotation } = camera;
  return [dot(rotation[0], inFrame), dot(rotation[1], inFrame), dot(rotation[2], inFrame)];
}

/** It may lie outside the picture, which is `width` pixels wide. */
export function pixelOf(camera: Camera, width: number, direction: Triple): Place {
  const scale = camera.pixelsPerRadian;
  if (camera.kind === "panorama") {
    const [east, north, up] = direction;
    // The turn ends opposite the picture's middle.
    const spare = Math.PI - width / scale / 2;
    const turned = wrapped(camera.leftAngle - Math.atan2(north, east) + spare, 2 * Math.PI) - spare;
    return [scale * turned, scale * (camera.topAngle - Math.atan2(up, Math.hypot(east, north)))];
  }
  const [first, second, third] = camera.rotation;
  const inFrame = (axis: 0 | 1 | 2) => dot([first[axis], second[axis], third[axis]], direction);
  const along = Math.atan2(inFrame(0), Math.hypot(inFrame(1), inFrame(2)));
  return [scale * (along - camera.leftAngle), scale * (Math.atan2(inFrame(1), inFrame(2)) - camera.topAngle)];
}

function dot(first: Triple, second: Triple): number {
  return first[0] * second[0] + first[1] * second[1] + first[2] * second[2];
}
