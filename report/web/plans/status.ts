import { capitalised, words } from "../dom";
import type { Chain, Outcome } from "../types";

/** A plan's state in a few words. `level` is a class of style.css. */
export type Status = {
  level: "none" | "sound" | "caution" | "unseen" | "stale" | "refused";
  headline: string;
  remarks: string[];
};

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
  const level = remarks.includes("unseen ground") ? "unseen" : cautions.length ? "caution" : "sound";
  return { level, headline: chain ? `Risk ${chain.risk.toFixed(2)}` : "Not evaluated", remarks };
}

export const statusLine = ({ headline, remarks }: Status) => [headline, ...remarks].join(", ");
export const sentence = (text: string) => `${capitalised(text)}.`;
export const mainRiskOf = ({ main_risk }: Chain) =>
  `${words(main_risk.index)} at ${main_risk.position.map((value) => value.toFixed(2)).join(", ")}`;
