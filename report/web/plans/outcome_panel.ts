// The verdict on the selected plan: in the page's head, and beside the views.
import { button, byId, element, metres, note, percent, rounded } from "../dom";
import type { Chain, Obstruction, Outcome, Plan } from "../types";
import type { PlanBook } from "./plan_book";
import { chainOf, mainRiskOf, sentence, statusLine, statusOf } from "./status";

/** Takes the waypoint's name and the end of its nearest safe approach. */
export type Approach = (point: string, x: number, y: number) => void;

function describePath({ length, visits = [] }: Plan, chain: Chain | undefined): HTMLElement[] {
  const way = note(`${metres(length)}, to ${visits.map(({ name }) => name).join(", then ")}.`, "");
  if (!chain || chain.ruled_out) return [way];
  const interval = chain.confidence.risk.map((end) => end.toFixed(2)).join(" to ");
  return [
    way,
    note(
      `Risk ${interval} with 95% confidence, where 0.5 is ordinary and 1 critical; mainly ${mainRiskOf(chain)}. ` +
        `Mishaps ${percent(chain.mishap_probability ?? 0)}, expected miss ${metres(chain.expected_miss)}, ${rounded(chain.time)} s.`,
    ),
  ];
}

function describeObstruction(
  { point, cause, suggestion, nearest }: Obstruction,
  approach: Approach | undefined,
): HTMLElement[] {
  const end = nearest?.at(-1);
  const words = note(`${point} is not reached: ${[cause, suggestion].filter(Boolean).join("; ")}.`, "error");
  return end && approach
    ? [words, button(`Move ${point} to the nearest safe approach`, () => approach(point, end[0], end[1]))]
    : [words];
}

function describeOutcome(outcome: Outcome, approach: Approach | undefined): HTMLElement[] {
  const {
    plan,
    obstructions,
    verdict: { refusal, cautions },
  } = outcome;
  if (outcome.stale) return [note(`${sentence(outcome.stale)} Plan again.`, "warning")];
  // An obstruction says the same, and more.
  const isTold = (text: string) =>
    obstructions.some(({ point, cause }) => text.startsWith(`${point} is not reached`) || text.startsWith(cause));
  return [
    ...(refusal && !isTold(refusal.text) ? [note(sentence(refusal.text), "error")] : []),
    ...obstructions.flatMap((obstruction) => describeObstruction(obstruction, approach)),
    ...cautions.filter(({ text }) => !isTold(text)).map(({ text }) => note(sentence(text), "warning")),
    ...(plan ? describePath(plan, chainOf(outcome)) : []),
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
    byId("outcome").replaceChildren(...(outcome ? [banner, ...describeOutcome(outcome, approach)] : []));
  });
}
