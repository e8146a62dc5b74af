import { loadCommands } from "../api";
import { byId, element } from "../dom";
import { say } from "./jobs";
import type { PlanBook } from "./plan_book";
import { cautionLabels, statusOf } from "./status";

async function download(book: PlanBook): Promise<void> {
  try {
    await book.saved();
    const { name, text } = await loadCommands(book.selected.id, book.outcomeOf(book.selected)?.commands);
    const href = URL.createObjectURL(new Blob([text], { type: "application/yaml" }));
    element("a", { href, download: name }).click();
    say(`Downloaded ${name}`);
  } catch (refusal) {
    say((refusal as Error).message, "error");
    await book.fetchOutcomes().catch(() => {});
  }
}

/** The button says what is wrong with the plan, and is disabled for one that may not be driven. */
export function enableDownload(book: PlanBook): void {
  const button = byId<HTMLButtonElement>("download");
  button.onclick = () => download(book);
  book.watch(() => {
    const outcome = book.outcomeOf(book.selected);
    const refusal = outcome?.verdict.refusal;
    const labels = cautionLabels(outcome).join(", ");
    const offer = labels ? `Download the commands (${labels})` : "Download the commands";
    const textContent = refusal ? `No download: ${refusal.label}` : offer;
    Object.assign(button, {
      hidden: !outcome,
      disabled: Boolean(refusal),
      className: statusOf(outcome).level,
      textContent,
    });
  });
}
