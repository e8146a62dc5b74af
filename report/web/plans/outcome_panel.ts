// The verdict on the selected plan: in the page's head, and beside the views.
import { button, byId, element, metres, note, rounded } from "../dom";
import type { Obstruction, Outcome, Plan } from "../types";
import type { PlanBook } from "./plan_book";
import { chainOf, mainRiskOf, riskIntervalOf, sentence, statusLine, statusOf } from "./status";

/** Takes the waypoint's name and the end of its nearest safe approach. */
export type Approach = (point: string, x: number, y: number) => void;

const RULED_OUT_ADVICE =
  "The evaluator drives blind, and the rover slips. Lead the path farther from the mishap with a waypoint, or rehearse it with guidance in `shadowline drive`.";

function describePath({ length, segments, cost, visits = [] }: Plan, outcome: Outcome): HTMLElement[] {
  const chain = chainOf(outcome);
  const stops = visits.map(({ name }) => name).join(", then ");
  const way = note(`${metres(length)}, to ${stops}. Segments ${segments.length}, cost ${cost.toFixed(1)}.`, "");
  if (!chain) return [way];
  if (chain.ruled_out) return [way, note(RULED_OUT_ADVICE)];
  const figures = [
    `Risk ${riskIntervalOf(chain)} with 95% confidence, where 0.5 is ordinary and 1 critical; mainly ${mainRiskOf(chain)}.`,
    // Mishaps are among the cautions.
    chain.mishap_probability ? "" : `No mishap in ${outcome.evaluation?.runs} runs.`,
    `Expected miss ${metres(chain.expected_miss)}, time ${rounded(chain.time)} s.`,
  ];
  return [way, note(figures.join(" "))];
}

function describeObstruction(
  { point, cause, suggestion, nearest }: Obstruction,
  approach: Approach | undefined,
): HTMLElement[] {
  const end = nearest?.at(-1);
  const lines = [`${point} is not reached.`, ...[cause, suggestion].filter(Boolean).map(sentence)];
  const notes = lines.map((line, index) => note(line, index ? "" : "error"));
  return end && approach
    ? [...notes, button(`Move ${point} to the nearest safe approach`, () => approach(point, end[0], end[1]))]
    : notes;
}

function describeOutcome(outcome: Outcome, approach: Approach | undefined, isOutOfStep: boolean): HTMLElement[] {
  const {
    plan,
    obstructions,
    verdict: { refusal, cautions },
  } = outcome;
  if (outcome.stale)
    return [note(`${sentence(outcome.stale)}${approach && !isOutOfStep ? " Plan again." : ""}`, "warning")];
  // An obstruction says the same, and more.
  const isTold = (text: string) =>
    obstructions.some(({ point, cause }) => text.startsWith(`${point} is not reached`) || text.startsWith(cause));
  return [
    ...(refusal && !isTold(refusal.text) ? [note(sentence(refusal.text), "error")] : []),
    ...obstructions.flatMap((obstruction) => describeObstruction(obstruction, approach)),
    ...cautions.filter(({ text }) => !isTold(text)).map(({ text }) => note(sentence(text), "warning")),
    ...(plan ? describePath(plan, outcome) : []),
  ];
}

export function showOutcome(book: PlanBook, approach?: Approach): void {
  book.watch(() => {
    const { name } = book.selected;
    const outcome = book.outcomeOf(book.selected);
    const status = statusOf(outcome);
    const card = byId("plan-verdict");
    Object.assign(card, { hidden: false, className: status.level });
    card.replaceChildren(
      element("strong", {}, status.headline),
      element("span", {}, status.remarks.join(", ")),
      element("span", {}, name),
    );
    const banner = element("strong", { className: `banner ${status.level}` }, statusLine(status));
    byId("outcome").replaceChildren(
      ...(outcome ? [banner, ...describeOutcome(outcome, approach, book.isChangedElsewhere)] : []),
    );
  });
}
