// The zones as a tint through which the ground shows.
import { canvasOf } from "../dom";
import type { Bounds, Legend } from "../types";
import type { Terrain } from "./terrain";

// By their numbers in the layer `zone`.
export const ZONE_NAMES = ["unknown", "green", "orange", "red", "unseen, taken as safe"];
export const ZONE_RED = 3;
export const ZONE_UNSEEN = 4;
export const UNSEEN_COLOUR = "#7c6cf0";

/** Red, green and blue; the opacity from 0 to 255 in and between the marks of its pattern; and where those are. */
type Tint = { rgb: number[]; marks: number; plain: number; isMark: (column: number, row: number) => boolean };
const TINTS: (Tint | null)[] = [
  null,
  { rgb: [60, 220, 110], marks: 0, plain: 30, isMark: () => false },
  { rgb: [255, 160, 20], marks: 190, plain: 55, isMark: (column, row) => column % 7 < 2 && row % 7 < 2 },
  { rgb: [220, 30, 30], marks: 95, plain: 22, isMark: (column, row) => (column + row) % 12 < 2 },
  { rgb: [124, 108, 240], marks: 0, plain: 150, isMark: () => false },
];
const BORDER_OPACITY = 220;

export const ZONE_LEGEND: Legend = {
  classes: [
    { label: "safe", colour: "#b8ecc4", pattern: "plain" },
    { label: "with care", colour: "#f0a030", pattern: "dots" },
    { label: "forbidden to the rover's centre", colour: "#d66", pattern: "stripes" },
    { label: "unseen, taken as safe", colour: UNSEEN_COLOUR, pattern: "plain" },
  ],
};

/** `zoneAt` takes a pixel's centre, as shares of the picture's width and height. */
export function zonePicture(
  width: number,
  height: number,
  zoneAt: (across: number, down: number) => number,
): HTMLCanvasElement {
  const zones = new Uint8Array(width * height);
  // Column by column, as a photograph's lines of sight are kept.
  for (let column = 0; column < width; column++) {
    for (let row = 0; row < height; row++)
      zones[row * width + column] = zoneAt((column + 0.5) / width, (row + 0.5) / height);
  }
  const context = canvasOf(width, height);
  const picture = context.createImageData(width, height);
  for (let pixel = 0; pixel < zones.length; pixel++) {
    const zone = zones[pixel] ?? 0;
    const tint = TINTS[zone];
    if (!tint) continue;
    // The worse of two zones draws their border.
    const isMilder = (step: number) => (zones[pixel + step] || zone) < zone;
    const isBorder = isMilder(1) || isMilder(-1) || isMilder(width) || isMilder(-width);
    const opacity = tint.isMark(pixel % width, Math.floor(pixel / width)) ? tint.marks : tint.plain;
    for (let channel = 0; channel < 3; channel++) picture.data[4 * pixel + channel] = tint.rgb[channel] ?? 0;
    picture.data[4 * pixel + 3] = isBorder ? BORDER_OPACITY : opacity;
  }
  context.putImageData(picture, 0, 0);
  return context.canvas;
}

/** Seen from above, with a pixel for each cell that the page has. */
export function zonesFromAbove(terrain: Terrain, { west, south, east, north }: Bounds): HTMLCanvasElement {
  // With fewer along the longer side, the patterns would be coarse.
  const FEWEST_PIXELS = 800;
  const side = Math.max(east - west, north - south);
  const pixel = Math.max(Math.min(terrain.map.cell, side / FEWEST_PIXELS), side / terrain.map.sideInCells);
  const pixels = (length: number) => Math.max(Math.round(length / pixel), 1);
  return zonePicture(pixels(east - west), pixels(north - south), (across, down) =>
    terrain.at("zone", west + across * (east - west), north - down * (north - south)),
  );
}
