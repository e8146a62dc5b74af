import "leaflet/dist/leaflet.css";
import "./style.css";
import "./workspace.css";
import { Refusal, loadEdits } from "./api";
import { byId, element, note } from "./dom";
import { Terrain } from "./ground/terrain";
import { goLive } from "./plans/live";
import { PlanBook } from "./plans/plan_book";
import { showPlans } from "./plans/show_plans";
import { showCalibration } from "./sections/calibration";
import { showPairs } from "./sections/pairs";
import { showResults } from "./sections/results";
import { addTraverseOverlays, showTraverse } from "./sections/traverse";
import { showVerdict } from "./sections/verdict";
import { ProfilePanel } from "./tools/profile_panel";
import { ReplayPanel } from "./tools/replay_panel";
import { replaysOf } from "./tools/replays";
import { rulerTool } from "./tools/ruler";
import { Toolbar } from "./tools/toolbar";
import type { Report } from "./types";
import { addOverlays } from "./views/overlays";
import { Workspace } from "./views/workspace";

function showSections(report: Report): void {
  const contents = {
    results: report.results.length,
    traverse: report.traverse,
    pairs: report.pairs.length,
    calibration: report.calibration,
  };
  for (const [id, content] of Object.entries(contents)) byId(id).hidden = !content;
  for (const section of document.querySelectorAll<HTMLElement>("section[data-title]:not([hidden])")) {
    byId("contents").append(element("a", { href: `#${section.id}` }, section.dataset.title ?? ""));
  }
  showVerdict(report);
  showResults(report.results);
  if (report.traverse) showTraverse(report.traverse);
  if (report.pairs.length) showPairs(report.pairs);
  if (report.calibration) showCalibration(report.calibration);
}

async function show(report: Report): Promise<void> {
  document.title = `${report.name} · Shadowline`;
  byId("site-name").textContent = report.name;
  showSections(report);

  const answer = await loadEdits();
  const edits = answer instanceof Refusal ? null : answer;
  document.body.classList.toggle("served", edits !== null);
  const terrain = await Terrain.load(report.map, edits !== null);
  const workspace = new Workspace(report, terrain, edits !== null);
  if (report.traverse) addTraverseOverlays(workspace, report.traverse);
  addOverlays(workspace, report);

  const toolbar = new Toolbar(workspace);
  const profiles = new ProfilePanel(workspace);
  toolbar.add(rulerTool(workspace, profiles));
  for (const { kind, name, stale, content } of report.results) {
    if (kind === "plan" && !stale)
      profiles.offer(
        name,
        name,
        content.path.map((pose) => terrain.poseInMetres(pose)),
      );
  }
  new ReplayPanel(workspace, replaysOf(terrain, report.results));

  if (edits) {
    await goLive(report, edits, workspace, toolbar, profiles);
  } else if (answer instanceof Refusal) {
    byId("verdict").append(note(`The plans cannot be shown: ${answer.message}`, "error"));
  } else {
    const book = new PlanBook(report.plans.edits, report.plans.outcomes, report.map.digest);
    const { plans, zones } = book.draft;
    if (zones.length || plans.some(({ route }) => route.points.length)) showPlans(workspace, book, profiles);
  }
  document.body.dataset.ready = "true";
}

show(window.SHADOWLINE);
