import { capitalised, placeText, words } from "../dom";
import type { Chain, Outcome } from "../types";

/** A plan's state in a few words. `level` is a class of style.css. */
export type Status = {
  level: "none" | "sound" | "caution" | "dangerous" | "unseen" | "stale" | "refused";
  headline: string;
  remarks: string[];
};

// As a share of the runs: from here on the verdict gets a louder colour than a mishap in one or two runs does.
const FREQUENT_MISHAPS = 0.05;

export const chainOf = (outcome: Outcome | undefined): Chain | undefined =>
  Object.values(outcome?.evaluation?.chains ?? {})[0];

/** Each only once. */
export const cautionLabels = (outcome: Outcome | undefined) => [
  ...new Set(outcome?.verdict.cautions.map(({ label }) => label)),
];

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
  const remarks = cautionLabels(outcome).filter((label) => label !== "not evaluated");
  let level: Status["level"] = cautions.length ? "caution" : "sound";
  if (remarks.includes("unseen ground")) level = "unseen";
  if ((chain?.mishap_probability ?? 0) >= FREQUENT_MISHAPS) level = "dangerous";
  return { level, headline: chain ? `Risk ${chain.risk.toFixed(2)}` : "Not evaluated", remarks };
}

export const statusLine = ({ headline, remarks }: Status) => [headline, ...remarks].join(", ");
export const sentence = (text: string) => `${capitalised(text)}.`;
export const riskIntervalOf = ({ confidence }: Chain) => confidence.risk.map((end) => end.toFixed(2)).join(" to ");
export const mainRiskOf = ({ main_risk }: Chain) => `${words(main_risk.index)} at ${placeText(main_risk.position)}`;
