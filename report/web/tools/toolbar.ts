import { button, byId } from "../dom";
import { holds } from "../ground/geometry";
import type { Place } from "../types";
import type { Spot } from "../views/view";
import type { Workspace } from "../views/workspace";

/** What a picked place is used for. */
export interface Tool {
  name: string;
  title: string;
  /** The letter that chooses it. */
  key: string;
  help: string;
  /** The place is in metres. A heading, in degrees, comes only with typed coordinates. */
  use: (place: Place, heading?: number) => void;
  /** When another tool is chosen. */
  finish?: () => void;
}

/** Two or three numbers, or null. Commas within them are decimal ones if spaces or semicolons part them. */
function parseCoordinates(text: string): number[] | null {
  const plain = text
    .replaceAll("−", "-")
    .replace(/\b[xy]\b|[:=()[\]°]/gi, " ")
    .trim();
  const spaced = plain.split(/\s*;\s*|,?\s+,?\s*/);
  // In "1, 2,90" the second comma could be either.
  if (/,\s/.test(plain) && /\d,\d/.test(plain)) return null;
  const parts = spaced.length > 1 ? spaced.map((part) => part.replace(",", ".")) : plain.split(",");
  const numbers = parts.map((part) => (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(part) ? Number(part) : Number.NaN));
  return numbers.length >= 2 && numbers.length <= 3 && numbers.every(Number.isFinite) ? numbers : null;
}

export const isTyping = ({ target }: KeyboardEvent) =>
  target instanceof HTMLSelectElement ||
  (target instanceof HTMLInputElement && ["text", "number"].includes(target.type));

/** The choice of tool, and the picked place. A click in any view and typed coordinates do the same. */
export class Toolbar {
  private readonly tools: Tool[] = [];
  private chosen: Tool | undefined;

  constructor(private readonly workspace: Workspace) {
    const help = "Click in any view, or type coordinates.";
    this.add({ name: "pick", title: "Pick", key: "p", help, use: () => {} });
    this.choose("pick");
    workspace.onPick = (spot) => this.pick(spot);
    const typed = byId<HTMLInputElement>("coordinates");
    typed.onkeydown = ({ key }) => (key === "Enter" ? this.pickTyped(typed.value) : undefined);
    document.addEventListener("keydown", (event) => {
      if (event.key === "Escape") this.choose("pick");
      if (isTyping(event) || event.ctrlKey || event.metaKey || event.altKey) return;
      const tool = this.tools.find(({ key }) => key === event.key);
      if (tool) this.choose(tool.name);
    });
  }

  add(tool: Tool): void {
    this.tools.push(tool);
    const choose = () => this.choose(this.chosen === tool ? "pick" : tool.name);
    const properties = {
      id: `tool-${tool.name}`,
      title: `Key: ${tool.key}`,
      ariaKeyShortcuts: tool.key,
      ariaPressed: "false",
    };
    byId("tools").append(button(tool.title, choose, properties));
  }

  choose(name: string): void {
    this.chosen?.finish?.();
    this.chosen = this.tools.find((tool) => tool.name === name);
    for (const tool of this.tools) byId(`tool-${tool.name}`).ariaPressed = String(tool === this.chosen);
    this.say(this.chosen?.help ?? "");
  }

  private say(text: string, className = ""): void {
    Object.assign(byId("tool-help"), { textContent: text, className });
  }

  private pick(spot: Spot, heading?: number): void {
    const { place } = spot;
    const { workspace } = this;
    byId("picked").textContent = workspace.describe(spot).join("\n");
    const isOnMap = place && holds(workspace.terrain.map.bounds, ...place);
    workspace.draw("picked", { marks: isOnMap ? [{ place, colour: "#ffffff", look: "ring" }] : [] });
    if (!isOnMap) {
      this.say(place ? "That place is off the map." : "No ground was measured there.", "error");
      return;
    }
    workspace.reveal(place);
    this.say(this.chosen?.help ?? "");
    this.chosen?.use(place, heading);
  }

  private pickTyped(text: string): void {
    const [x, y, heading] = parseCoordinates(text) ?? [];
    if (x === undefined || y === undefined) this.say("Type x and y, such as 2.5, -1", "error");
    else this.pick({ place: this.workspace.terrain.metres([x, y]) }, heading);
  }
}
