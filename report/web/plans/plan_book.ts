import { loadOutcomes, saveEdits } from "../api";
import type { Edits, Outcome, Outcomes, PlanLabel, Route, Zone } from "../types";

export type NamedPlan = PlanLabel & { route: Route };
/** All that the operator sets, and that undo brings back. */
export type Draft = { plans: NamedPlan[]; selected: number; zones: Zone[] };
export type History = { past: Draft[]; future: Draft[] };

// The steps that can be undone.
const LONGEST_HISTORY = 100;

const routeOf = ({ start = null, criteria = {}, points = [], in_order = false }: Partial<Route>): Route => ({
  start,
  criteria,
  points,
  in_order,
});

function draftOf(edits: Edits): Draft {
  const plans = edits.plans.map(({ id, name, colour, ...route }) => ({
    id,
    name,
    colour,
    route: routeOf(id === edits.selected ? edits : route),
  }));
  return { plans, selected: edits.selected, zones: edits.zones };
}

function editsOf({ plans, selected, zones }: Draft): Edits {
  const entries = plans.map(({ route, ...label }) => (label.id === selected ? label : { ...label, ...route }));
  return { ...routeOf(plans.find(({ id }) => id === selected)?.route ?? {}), plans: entries, selected, zones };
}

/** Whatever the order of their keys, which the server changes. */
export function areEqual(first: unknown, second: unknown): boolean {
  const sorted = (_: string, value: unknown) =>
    value && typeof value === "object" && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  return JSON.stringify(first, sorted) === JSON.stringify(second, sorted);
}

function asStale({ evaluation: _evaluation, tracks: _tracks, ...outcome }: Outcome, text: string): Outcome {
  return { ...outcome, stale: text, verdict: { refusal: { label: "stale", text }, cautions: [] } };
}

/** The operator's plans, their history, and what came of each. Every change is sent to the server. */
export class PlanBook {
  draft: Draft;
  history: History = { past: [], future: [] };
  /** The server's, of the edits that it last took. A page without a server has none, and saves nothing. */
  revision: string | undefined;
  /** Whether the directory's map is still the one that the page shows. */
  isMapCurrent = true;
  /** Whether another tab or a program has replaced the edits that the page shows. */
  isChangedElsewhere = false;
  /** Why the last change is not saved; empty if it is. */
  saveError = "";
  private readonly listeners: (() => void)[] = [];
  private saving = Promise.resolve();

  constructor(
    edits: Edits,
    private outcomes: Outcomes,
    private readonly mapDigest: string,
  ) {
    this.draft = draftOf(edits);
    this.revision = edits.revision;
  }

  get selected(): NamedPlan {
    return selectedIn(this.draft);
  }

  /**
   * It has an evaluation only if it is that of the plan as it now stands, on the map that the page shows. This does not
   * wait for the server, so that an old risk goes at the very edit that outdates it.
   */
  outcomeOf(plan: NamedPlan): Outcome | undefined {
    const outcome = this.outcomes[plan.id];
    if (!outcome) return undefined;
    if (this.isChangedElsewhere) return asStale(outcome, "the plans were changed elsewhere");
    if (!areEqual(outcome.route, { ...plan.route, zones: this.draft.zones }))
      return asStale(outcome, "it is from before the last edits");
    if (!outcome.stale && outcome.map !== this.mapDigest)
      return asStale(outcome, "it was made on another map than this page shows");
    return outcome;
  }

  /** Calls `listener` now, and after each change. */
  watch(listener: () => void): void {
    this.listeners.push(listener);
    listener();
  }

  /** The same, but not when only an outcome has changed. `earlier` is the draft of the call before. */
  watchDraft(listener: (earlier: Draft | undefined) => void): void {
    let seen: Draft | undefined;
    this.watch(() => {
      const earlier = seen;
      seen = this.draft;
      if (seen !== earlier) listener(earlier);
    });
  }

  /** One step that can be undone. `change` gets a copy, and the selected plan in that. */
  edit(change: (draft: Draft, plan: NamedPlan) => void): void {
    const draft = structuredClone(this.draft);
    change(draft, selectedIn(draft));
    if (!areEqual(draft, this.draft))
      this.history = { past: [...this.history.past, this.draft].slice(-LONGEST_HISTORY), future: [] };
    this.replace(draft);
  }

  select(id: number): void {
    this.replace({ ...this.draft, selected: id });
  }

  /** "past" undoes a step, and "future" does it again. */
  travel(to: keyof History): void {
    const draft = this.history[to].pop();
    if (!draft) return;
    this.history[to === "past" ? "future" : "past"].push(this.draft);
    this.replace(draft);
  }

  /** One that no plan has or had, so that a new plan inherits no outcome. */
  unusedId(): number {
    const drafts = [this.draft, ...this.history.past, ...this.history.future];
    return 1 + Math.max(...drafts.flatMap(({ plans }) => plans.map(({ id }) => id)));
  }

  /** Tries again if the last change could not be saved, and throws if it still cannot. */
  async saved(): Promise<void> {
    await this.saving;
    if (this.saveError) await this.queueSave();
    if (this.saveError) throw new Error(this.saveError);
  }

  async fetchOutcomes(): Promise<void> {
    const { saving } = this;
    await saving;
    const { map, revision, outcomes } = await loadOutcomes();
    // An edit that was made meanwhile changes the revision too.
    const isChangedElsewhere = saving === this.saving ? revision !== this.revision : this.isChangedElsewhere;
    const news = { outcomes, isChangedElsewhere, isMapCurrent: map === this.mapDigest };
    if (Object.entries(news).every(([key, value]) => areEqual(this[key as keyof PlanBook], value))) return;
    Object.assign(this, news);
    this.notify();
  }

  private replace(draft: Draft): void {
    this.draft = draft;
    if (this.revision !== undefined) this.queueSave();
    this.notify();
  }

  /** One at a time, so that the last change is the last to be written. */
  private queueSave(): Promise<void> {
    const { draft } = this;
    this.saving = this.saving.then(() => this.save(draft));
    return this.saving;
  }

  private async save(draft: Draft): Promise<void> {
    const errorBefore = this.saveError;
    try {
      this.revision = (await saveEdits(editsOf(draft), this.revision)).revision;
      this.saveError = "";
    } catch (error) {
      this.saveError = `Not saved: ${(error as Error).message}`;
    }
    if (this.saveError !== errorBefore) this.notify();
  }

  private notify(): void {
    for (const listener of this.listeners) listener();
  }
}

function selectedIn({ plans, selected }: Draft): NamedPlan {
  const plan = plans.find(({ id }) => id === selected);
  if (!plan) throw new Error("no plan is selected");
  return plan;
}
