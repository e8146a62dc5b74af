import { runJob } from "../api";
import { byId } from "../dom";
import type { PlanBook } from "./plan_book";

type Job = { name: "plan" | "evaluate"; plan: number };

export function say(text: string, className = ""): void {
  Object.assign(byId("job"), { textContent: text, className });
}

/** The server does one job at a time. Those that are asked for meanwhile wait here, each only once. */
export class Jobs {
  isWorking = false;
  private readonly waiting: Job[] = [];
  private mustUpdate = false;

  constructor(private readonly book: PlanBook) {}

  add(job: Job): void {
    if (!this.waiting.some(({ name, plan }) => name === job.name && plan === job.plan)) this.waiting.push(job);
    if (!this.isWorking) this.work();
  }

  /** Renews the map and the report, and loads that. */
  update(): void {
    this.mustUpdate = true;
    if (!this.isWorking) this.work();
  }

  private async work(): Promise<void> {
    this.isWorking = true;
    byId("planning").ariaBusy = "true";
    try {
      let error = "";
      for (let job = this.waiting.shift(); job; job = this.waiting.shift()) error = (await this.run(job)) || error;
      say(error, "error");
      // A plan that was made on a newer map than the page's cannot be shown until the page has that map.
      if (this.mustUpdate || (!this.book.isMapCurrent && !error)) return await this.reload();
    } catch (failure) {
      this.waiting.length = 0;
      this.mustUpdate = false;
      const { message } = failure as Error;
      // The page shows that one already.
      say(message === this.book.saveError ? "" : message, "error");
    }
    this.isWorking = false;
    byId("planning").ariaBusy = "false";
  }

  /** Returns its error, unless the plan's outcome tells of that. */
  private async run({ name, plan }: Job): Promise<string> {
    const { book } = this;
    await book.saved();
    const named = book.draft.plans.find(({ id }) => id === plan);
    if (!named) return "";
    const doing = `${name === "plan" ? "Planning" : "Evaluating"} ${named.name}…`;
    const error = await runJob(name, { plan }, (line) => say(`${doing} ${line.match(/\d+%$/) ?? ""}`));
    await book.fetchOutcomes();
    return error && error !== book.outcomeOf(named)?.failure ? `${named.name}: ${error}` : "";
  }

  private async reload(): Promise<void> {
    const workspace = byId("workspace");
    workspace.inert = true;
    try {
      await this.book.saved();
      const error = await runJob("update", {}, () => say("Updating the map…"));
      if (error) throw new Error(error);
      location.reload();
    } catch (failure) {
      workspace.inert = false;
      throw failure;
    }
  }
}
