import { capitalised, placeText, words } from "../dom";
import type { Chain, Outcome } from "../types";

/** A plan's state in a few words. `level` is a class of style.css. */
export type Status = {
  level: "none" | "sound" | "caution" | "dangerous" | "unseen" | "stale" | "refused";
  headline: string;
  remarks: string[];
};

// As a share of the runs. Rarer ones are mostly the tails of the terrain's noise.
const FREQUENT_MISHAPS = 0.05;

export const chainOf = (outcome: Outcome | undefined): Chain | undefined =>
  Object.values(outcome?.evaluation?.chains ?? {})[0];

export function statusOf(outcome: Outcome | undefined): Status {
  if (!outcome) return { level: "none", headline: "Not planned", remarks: [] };
  const { refusal, cautions } = outcome.verdict;
  if (refusal)
    return {
      level: refusal.label === "stale" ? "stale" : "refused",
      headline: refusal.label.toUpperCase(),
      remarks: [],
    };
  const chain = chainOf(outcome);
  const remarks = [...new Set(cautions.map(({ label }) => label))].filter((label) => label !== "not evaluated");
  let level: Status["level"] = cautions.length ? "caution" : "sound";
  if (remarks.includes("unseen ground")) level = "unseen";
  if ((chain?.mishap_probability ?? 0) >= FREQUENT_MISHAPS) level = "dangerous";
  return { level, headline: chain ? `Risk ${chain.risk.toFixed(2)}` : "Not evaluated", remarks };
}

export const statusLine = ({ headline, remarks }: Status) => [headline, ...remarks].join(", ");
export const sentence = (text: string) => `${capitalised(text)}.`;
export const mainRiskOf = ({ main_risk }: Chain) => `${words(main_risk.index)} at ${placeText(main_risk.position)}`;
