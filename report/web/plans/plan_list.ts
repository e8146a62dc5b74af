// The list of named plans, and the buttons that add to it.
import { button, byId, element } from "../dom";
import type { Route } from "../types";
import { replaceControls } from "./controls";
import type { NamedPlan, PlanBook } from "./plan_book";
import { statusLine, statusOf } from "./status";

// None is like a zone's colour, and all are light enough for dark ground.
const PLAN_COLOURS = ["#22d3ee", "#f472b6", "#a3e635", "#60a5fa", "#fdba74", "#e2e8f0"];

function addPlan(book: PlanBook, routeFrom: (route: Route) => Route): void {
  const id = book.unusedId();
  book.edit((draft, selected) => {
    const names = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"].map((letter) => `Plan ${letter}`);
    const name = names.find((one) => !draft.plans.some((plan) => plan.name === one)) ?? `Plan ${id}`;
    const free = PLAN_COLOURS.find((colour) => !draft.plans.some((plan) => plan.colour === colour));
    draft.plans.push({ id, name, colour: free ?? selected.colour, route: routeFrom(structuredClone(selected.route)) });
    draft.selected = id;
  });
}

function removeSelected(book: PlanBook): void {
  book.edit((draft, selected) => {
    draft.plans = draft.plans.filter((plan) => plan !== selected);
    draft.selected = draft.plans[0]?.id ?? selected.id;
  });
}

function planRow(book: PlanBook, plan: NamedPlan): HTMLElement {
  const status = statusOf(book.outcomeOf(plan));
  const swatch = element("span", { className: "swatch" });
  swatch.style.backgroundColor = plan.colour;
  const row = button("", () => book.select(plan.id), {
    className: "plan",
    ariaCurrent: String(plan === book.selected),
    name: `plan-${plan.id}`,
  });
  row.append(
    swatch,
    element("b", {}, plan.name),
    element("span", { className: `badge ${status.level}` }, statusLine(status)),
  );
  return row;
}

export function showPlanList(book: PlanBook): void {
  book.watch(() => replaceControls(byId("plan-list"), ...book.draft.plans.map((plan) => planRow(book, plan))));
}

export function enablePlanButtons(book: PlanBook): void {
  const name = byId<HTMLInputElement>("plan-name");
  const colour = byId<HTMLInputElement>("plan-colour");
  // A downloaded file is told from another by its plan's name.
  const isFree = (text: string) => text !== "" && !book.draft.plans.some((plan) => plan.name === text);
  name.onchange = () =>
    book.edit((_, plan) => isFree(name.value.trim()) && Object.assign(plan, { name: name.value.trim() }));
  colour.onchange = () => book.edit((_, plan) => Object.assign(plan, { colour: colour.value }));
  byId("new-plan").onclick = () => addPlan(book, (route) => ({ ...route, points: [] }));
  byId("copy-plan").onclick = () => addPlan(book, (route) => route);
  byId("delete-plan").onclick = () => removeSelected(book);
  book.watchDraft(() => {
    name.value = book.selected.name;
    colour.value = book.selected.colour;
    byId<HTMLButtonElement>("delete-plan").disabled = book.draft.plans.length < 2;
  });
}
