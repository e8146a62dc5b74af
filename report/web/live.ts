// The page under `shadowline serve`. Each job ends by making the report again, and the page then loads that.
import { runJob, saveEdits } from "./api";
import { byId, element, note, words } from "./dom";
import { Editor } from "./editor";
import type { MapView } from "./map";
import { describePlan } from "./results";
import type { Edits, Report } from "./types";

function say(text: string, className = ""): void {
  Object.assign(byId("job"), { textContent: text, className });
}

function showOutcome(report: Report, edits: Edits): void {
  const outcome = byId("outcome");
  const served = report.results.filter((result) => result.name.startsWith("served/") && !result.stale);
  const plan = served.find((result) => result.kind === "plan");
  const risk = served.find((result) => result.kind === "evaluation")?.content.chains.planned;
  // Keys come back from the server in another order, so only the values are compared.
  const essence = ({ start, points, zones, criteria }: Edits) =>
    JSON.stringify([
      start && [start.x, start.y, start.heading],
      points.map((point) => [point.x, point.y, point.priority]),
      zones.map((zone) => zone.geometry.coordinates),
      Object.entries(criteria).sort(),
    ]);
  const changed = essence(edits) !== essence(report.edits);
  byId<HTMLButtonElement>("do-evaluate").disabled = !plan || changed;
  outcome.replaceChildren(...(plan ? describePlan(plan.content) : []));
  if (plan && risk)
    outcome.append(
      note(
        `Risk ${risk.risk.toFixed(2)}, mainly ${words(risk.main_risk.index)}.${risk.ruled_out ? ` Ruled out: ${risk.ruled_out}.` : ""}`,
        "",
      ),
    );
  if (plan && changed) outcome.append(note("This plan is from before your last edits: plan again.", "warning"));
  if (plan && !changed)
    outcome.append(
      element(
        "a",
        { id: "download", href: "/served/commands.yaml", download: "commands.yaml" },
        "Download the drive commands",
      ),
    );
}

export function goLive(view: MapView, report: Report, edits: Edits): void {
  const fail = (error: Error) => say(error.message, "error");
  const editor = new Editor(view, edits, () => {
    showOutcome(report, edits);
    saveEdits(edits).then(() => say("Saved."), fail);
  });
  for (const name of ["plan", "evaluate", "update"]) {
    byId(`do-${name}`).onclick = async () => {
      editor.choose("");
      byId("planning").inert = true;
      try {
        await runJob(name, say);
        view.remember();
        location.reload();
      } catch (error) {
        fail(error as Error);
        byId("planning").inert = false;
      }
    };
  }
  showOutcome(report, edits);
  view.restore();
}
