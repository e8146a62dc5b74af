// The zones as a tint through which the ground shows.
import { canvasOf } from "../dom";
import type { Bounds, Legend } from "../types";
import { longerSide } from "./geometry";
import type { Terrain } from "./terrain";

export const UNSEEN_COLOUR = "#7c6cf0";

/** Red, green and blue; the opacity from 0 to 255 in and between the marks of its pattern; and where those are. */
type Tint = { rgb: number[]; marks: number; plain: number; isMark: (column: number, row: number) => boolean };
/** Of two neighbours, the one with the higher `rank` draws their border. */
type Zone = { name: string; rank: number; tint?: Tint; isRed?: boolean; isUnseen?: boolean };

const plain = (rgb: number[], opacity: number): Tint => ({ rgb, marks: 0, plain: opacity, isMark: () => false });
const isDot = (column: number, row: number) => column % 7 < 2 && row % 7 < 2;
const isStripe = (column: number, row: number) => (column + row) % 12 < 2;
const VIOLET = [124, 108, 240];

// By their numbers in the layer `zone`, as in report/quick_looks.h.
const UNKNOWN: Zone = { name: "unknown", rank: Number.POSITIVE_INFINITY };
const ZONES: Zone[] = [
  UNKNOWN,
  { name: "green", rank: 1, tint: plain([60, 220, 110], 30) },
  { name: "orange", rank: 2, tint: { rgb: [255, 160, 20], marks: 190, plain: 55, isMark: isDot } },
  { name: "red", rank: 5, tint: { rgb: [220, 30, 30], marks: 130, plain: 40, isMark: isStripe }, isRed: true },
  { name: "unseen, taken as safe", rank: 4, tint: plain(VIOLET, 170), isUnseen: true },
  { name: "red, open at some headings", rank: 3, tint: plain([255, 110, 110], 22), isRed: true },
  {
    name: "unseen, taken as safe, but red",
    rank: 5,
    tint: { rgb: VIOLET, marks: 30, plain: 140, isMark: isStripe },
    isRed: true,
    isUnseen: true,
  },
];
const BORDER_OPACITY = 220;

const zoneNumbered = (number: number | undefined) => ZONES[number || 0] ?? UNKNOWN;
export const zoneOf = (terrain: Terrain, x: number, y: number) => zoneNumbered(terrain.at("zone", x, y));

export const ZONE_LEGEND: Legend = {
  classes: [
    { label: "green: safe", colour: "#b8ecc4", pattern: "plain" },
    { label: "orange: with care", colour: "#f0a030", pattern: "dots" },
    { label: "red, open at some headings", colour: "#f5cccc", pattern: "plain" },
    { label: "red: no place for the rover's centre", colour: "#d66", pattern: "stripes" },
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
    const { tint, rank } = zoneNumbered(zones[pixel]);
    if (!tint) continue;
    const isMilder = (step: number) => zoneNumbered(zones[pixel + step]).rank < rank;
    const isBorder = isMilder(1) || isMilder(-1) || isMilder(width) || isMilder(-width);
    const opacity = tint.isMark(pixel % width, Math.floor(pixel / width)) ? tint.marks : tint.plain;
    for (let channel = 0; channel < 3; channel++) picture.data[4 * pixel + channel] = tint.rgb[channel] ?? 0;
    picture.data[4 * pixel + 3] = isBorder ? BORDER_OPACITY : opacity;
  }
  context.putImageData(picture, 0, 0);
  return context.canvas;
}

/** Along the longer side of a picture that has a pixel for each cell that the page has. */
function pixelsFor({ map }: Terrain, area: Bounds): number {
  // With fewer, the patterns would be coarse.
  const FEWEST_PIXELS = 800;
  return Math.min(Math.max(longerSide(area) / map.cell, FEWEST_PIXELS), map.sideInCells);
}

export function zonesFromAbove(terrain: Terrain, area: Bounds, side = pixelsFor(terrain, area)): HTMLCanvasElement {
  const { west, south, east, north } = area;
  const pixels = (length: number) => Math.max(Math.round((side * length) / longerSide(area)), 1);
  return zonePicture(pixels(east - west), pixels(north - south), (across, down) =>
    terrain.at("zone", west + across * (east - west), north - down * (north - south)),
  );
}
