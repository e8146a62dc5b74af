// The page under `shadowline serve`, where plans can be changed.
import { byId } from "../dom";
import type { ProfilePanel } from "../tools/profile_panel";
import { type Toolbar, isTyping } from "../tools/toolbar";
import type { Edits, Report } from "../types";
import type { Workspace } from "../views/workspace";
import { enableDownload } from "./download";
import { Jobs, say } from "./jobs";
import { keepOverReloads } from "./memory";
import { type NamedPlan, PlanBook, areEqual } from "./plan_book";
import { enablePlanButtons } from "./plan_list";
import { showRouteEditor } from "./route_editor";
import { addRouteTools, dragHandles } from "./route_tools";
import { showPlans } from "./show_plans";

const isComplete = ({ route }: NamedPlan) => route.start !== null && route.points.length > 0;

/** Once a plan has been planned, each change to its route is checked again. A changed zone waits for the button. */
function planAfterEdits(book: PlanBook, jobs: Jobs): void {
  book.watchDraft((earlier) => {
    if (!earlier) return;
    const { draft, selected } = book;
    say("");
    const route = earlier.plans.find(({ id }) => id === selected.id)?.route;
    const isChanged = !areEqual(route, selected.route) && areEqual(earlier.zones, draft.zones);
    // A copy, or a plan that undo brings back.
    const isNew = route === undefined;
    // A copy gets an evaluation of its own, which stays when its original changes.
    const isEvaluatedCopy =
      isNew && earlier.plans.some((plan) => areEqual(plan.route, selected.route) && book.outcomeOf(plan)?.evaluation);
    if (isChanged && isComplete(selected) && (isNew || book.outcomeOf(selected)))
      jobs.add({ name: isEvaluatedCopy ? "evaluate" : "plan", plan: selected.id });
    else book.fetchOutcomes().catch((error) => say(error.message, "error"));
  });
}

/** A command or another tab may change the map or the plans at any time. */
function watchDirectory(book: PlanBook, jobs: Jobs): void {
  // Soon enough that no one reads an outdated risk for long.
  const LEAST_PAUSE_MILLISECONDS = 2000;
  // The server reads the whole directory for each answer. On a large one, this keeps it idle most of the time.
  const PAUSE_FOR_EACH_WAIT = 20;
  // A longer wait is for another command's lock.
  const LONGEST_READ_MILLISECONDS = 1000;
  // A server that is gone says nothing about the plans. The next edit or download reports it.
  const check = () => book.fetchOutcomes().catch(() => {});
  const keepChecking = async () => {
    const start = performance.now();
    if (!document.hidden && !jobs.isWorking) await check();
    const wait = Math.min(performance.now() - start, LONGEST_READ_MILLISECONDS);
    setTimeout(keepChecking, Math.max(LEAST_PAUSE_MILLISECONDS, PAUSE_FOR_EACH_WAIT * wait));
  };
  addEventListener("focus", check);
  setTimeout(keepChecking, LEAST_PAUSE_MILLISECONDS);
}

function enableUndo(book: PlanBook): void {
  byId("undo").onclick = () => book.travel("past");
  byId("redo").onclick = () => book.travel("future");
  document.addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    if (isTyping(event) || !(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
    event.preventDefault();
    book.travel(key === "y" || event.shiftKey ? "future" : "past");
  });
  book.watch(() => {
    byId<HTMLButtonElement>("undo").disabled = !book.history.past.length;
    byId<HTMLButtonElement>("redo").disabled = !book.history.future.length;
  });
}

function enableJobButtons(book: PlanBook, jobs: Jobs, toolbar: Toolbar): void {
  for (const name of ["plan", "evaluate"] as const) {
    byId(`do-${name}`).onclick = () => {
      toolbar.choose("pick");
      jobs.add({ name, plan: book.selected.id });
    };
  }
  byId("evaluate-all").onclick = () => {
    const lacking = book.draft.plans.filter((plan) => isComplete(plan) && !book.outcomeOf(plan)?.evaluation);
    for (const { id } of lacking) jobs.add({ name: "evaluate", plan: id });
  };
  byId("do-update").onclick = () => jobs.update();
  book.watch(() => {
    for (const id of ["do-plan", "do-evaluate"]) byId<HTMLButtonElement>(id).disabled = !isComplete(book.selected);
    byId("outdated-map").hidden = book.isMapCurrent;
    const elsewhere = book.isChangedElsewhere ? "The plans were changed elsewhere: reload the page." : "";
    byId("save-error").textContent = book.saveError || elsewhere;
  });
}

export async function goLive(
  report: Report,
  edits: Edits,
  workspace: Workspace,
  toolbar: Toolbar,
  profiles: ProfilePanel,
): Promise<void> {
  const book = new PlanBook(edits, {}, report.map.digest);
  const jobs = new Jobs(book);
  const approach = (name: string, x: number, y: number) => {
    const { terrain } = workspace;
    const index = book.selected.route.points.findIndex((point) => point.name === name);
    dragHandles(workspace, book).movePoint(index, terrain.metres([x, y]));
  };
  keepOverReloads(JSON.stringify([report.name, report.map.bounds]), workspace, book);
  showPlans(workspace, book, profiles, { handles: dragHandles(workspace, book), approach });
  showRouteEditor(workspace.terrain, book);
  addRouteTools(toolbar, workspace, book);
  enablePlanButtons(book);
  enableDownload(book);
  enableUndo(book);
  enableJobButtons(book, jobs, toolbar);
  planAfterEdits(book, jobs);
  addEventListener("beforeunload", (event) => book.saveError && event.preventDefault());
  await book.fetchOutcomes().catch((error) => say(error.message, "error"));
  watchDirectory(book, jobs);
}
