import { byId } from "../dom";
import type { ProfilePanel } from "../tools/profile_panel";
import { joined } from "../views/figure";
import type { Workspace } from "../views/workspace";
import { showComparison } from "./comparison";
import { type Approach, showOutcome } from "./outcome_panel";
import type { PlanBook } from "./plan_book";
import { type Handles, planFigure, spreadFigure, zonesFigure } from "./plan_figures";
import { showPlanList } from "./plan_list";

function drawPlans(workspace: Workspace, book: PlanBook, handles: Handles | undefined): void {
  const { terrain, rover } = workspace;
  let showsSpread = true;
  const draw = () => {
    const { selected } = book;
    const others = book.draft.plans.filter((plan) => plan !== selected);
    const figures = [
      zonesFigure(terrain, book.draft.zones),
      showsSpread ? spreadFigure(terrain, selected, book.outcomeOf(selected)) : {},
      ...others.map((plan) => planFigure(terrain, rover, plan, book.outcomeOf(plan))),
      planFigure(terrain, rover, selected, book.outcomeOf(selected), { handles }),
    ];
    workspace.draw("plans", joined(figures));
  };
  workspace.addSwitch("Monte Carlo tracks", {}, true, (shown) => {
    showsSpread = shown;
    draw();
  });
  book.watch(draw);
}

function offerProfiles({ terrain }: Workspace, book: PlanBook, profiles: ProfilePanel): void {
  const keyOf = (id: number) => `plan ${id}`;
  let offered: number[] = [];
  let preferred = "";
  book.watch(() => {
    const { plans } = book.draft;
    for (const id of offered) if (!plans.some((plan) => plan.id === id)) profiles.offer(keyOf(id), "", []);
    offered = plans.map(({ id }) => id);
    for (const plan of plans) {
      const outcome = book.outcomeOf(plan);
      const poses = outcome?.plan?.path.map((pose) => terrain.poseInMetres(pose)) ?? [];
      profiles.offer(keyOf(plan.id), outcome?.stale ? `${plan.name} (STALE)` : plan.name, poses);
    }
    const path = `${book.selected.id} ${book.outcomeOf(book.selected)?.commands}`;
    if (path !== preferred) profiles.prefer(keyOf(book.selected.id));
    preferred = path;
  });
}

/** Everything that shows the named plans. Without `editing`, it only shows them. */
export function showPlans(
  workspace: Workspace,
  book: PlanBook,
  profiles: ProfilePanel,
  editing?: { handles: Handles; approach: Approach },
): void {
  byId("planning").hidden = false;
  showPlanList(book);
  showOutcome(book, editing?.approach);
  drawPlans(workspace, book, editing?.handles);
  offerProfiles(workspace, book, profiles);
  showComparison(workspace.terrain, workspace.rover, book);
}
