import type { Place, Triple } from "../types";
import type { Figure } from "./figure";

/** What lies under the cursor. A photograph's pixel has a direction, and a place only if its ground was measured. */
export type Spot = { place: Place | null; direction?: Triple };

export type SpotListener = { hover: (spot: Spot) => void; pick: (spot: Spot) => void };

/** One way of looking at the ground. */
export interface View {
  /** Replaces the figure of that name. */
  draw(name: string, figure: Figure): void;
  /** Moves so that the place shows, if it does not. */
  reveal(place: Place): void;
  showZones(shown: boolean): void;
}
