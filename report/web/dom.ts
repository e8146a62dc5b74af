// Everything is built from elements and text nodes, so that no name or comment is ever read as markup.
import type { Legend } from "./types";

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** An element of an SVG drawing. */
export function shape(
  tag: string,
  attributes: Record<string, string | number>,
  ...children: (Node | string)[]
): SVGElement {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, `${value}`);
  made.append(...children);
  return made;
}

export function byId<Type extends HTMLElement = HTMLElement>(id: string): Type {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found as Type;
}

export const note = (text: string, className = "note") => element("p", { className }, text);
export const button = (text: string, onclick: () => void, properties: Partial<HTMLButtonElement> = {}) =>
  element("button", { type: "button", onclick, ...properties }, text);
export const capitalised = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);
export const metres = (length: number | undefined) => (length === undefined ? "" : `${length.toFixed(2)} m`);
export const percent = (share: number) => `${Math.round(100 * share)}%`;
/** In the map's own unit, to about a centimetre. */
export function placeText(place: number[]): string {
  const [metresPerUnit] = window.SHADOWLINE.map.metresPerUnit;
  return place.map((value) => value.toFixed(2 + Math.max(Math.round(Math.log10(metresPerUnit)), 0))).join(", ");
}
export const words = (name: string) => name.replaceAll("_", " ");
export const rounded = (value: number) =>
  (Math.abs(value) >= 1000 ? Math.round(value) : Number(value.toPrecision(3))).toLocaleString("en");

export function table(headings: string[], rows: string[][]): HTMLTableElement {
  const align = (column: number) => ({
    className: column > 0 && rows.every((row) => /^([-+\d]|$)/.test(row[column] ?? "")) ? "number" : "",
  });
  const line = (cells: string[], tag: "th" | "td") =>
    element("tr", {}, ...cells.map((cell, column) => element(tag, align(column), cell)));
  return element("table", {}, line(headings, "th"), ...rows.map((row) => line(row, "td")));
}

export function legendOf(legend: Legend): HTMLElement {
  const box = element("div", { className: "legend" });
  if (legend.colours) {
    const ramp = element("span", { className: "ramp" });
    ramp.style.background = `linear-gradient(to right, ${legend.colours.join(",")})`;
    box.append(element("div", {}, rounded(legend.low ?? 0), ramp, `${rounded(legend.high ?? 0)} ${legend.unit ?? ""}`));
  }
  for (const { label, colour, pattern } of legend.classes ?? []) {
    const swatch = element("span", { className: `swatch ${pattern}` });
    swatch.style.backgroundColor = colour === "transparent" ? "var(--night)" : colour;
    box.append(element("div", {}, swatch, label));
  }
  return box;
}

export async function loadImage(source: string): Promise<HTMLImageElement> {
  const image = element("img", { src: source });
  await image.decode();
  return image;
}

export function canvasOf(width: number, height: number): CanvasRenderingContext2D {
  const context = element("canvas", { width, height }).getContext("2d", { willReadFrequently: true });
  if (!context) throw new Error("this browser cannot draw");
  return context;
}
