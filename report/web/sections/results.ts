import { byId, capitalised, element, metres, note, percent, placeText, rounded, table, words } from "../dom";
import { mainRiskOf, riskIntervalOf } from "../plans/status";
import type { Drive, Evaluation, Plan, Result } from "../types";
import { describeMission } from "./mission";
import { describeFindings } from "./objects";
import { describeReach } from "./reach";

function describePlan(plan: Plan): HTMLElement[] {
  const stops = plan.visits?.map((visit) => (visit.comment ? `${visit.name} (${visit.comment})` : visit.name));
  const visits = stops ? ` It visits ${stops.join(", then ")}.` : "";
  const cautions: string[] = [];
  if (plan.departure_length !== undefined) {
    cautions.push(`The rover starts within its margin of a hazard, and leaves it in ${metres(plan.departure_length)}.`);
  }
  if (plan.unseen_length) cautions.push(`It drives ${metres(plan.unseen_length)} on ground that no camera saw.`);
  return [
    note(
      `${plan.length.toFixed(2)} m in ${plan.segments.length} segment${plan.segments.length === 1 ? "" : "s"}, at a cost of ${plan.cost.toFixed(1)}.${visits}`,
      "",
    ),
    ...cautions.map((caution) => note(caution, "warning")),
    ...Object.entries(plan.unreached ?? {}).map(([name, reason]) =>
      note(`${name} is not reached: ${reason}`, "warning"),
    ),
  ];
}

function describeEvaluation(evaluation: Evaluation, boxPlot: string | undefined): HTMLElement[] {
  const chains = evaluation.ranking.flatMap((name) => {
    const chain = evaluation.chains[name];
    return chain ? [{ name, ...chain }] : [];
  });
  const ranking = chains.map((chain, place) => {
    const { l1, l2, l3 } = chain.collision_probability;
    const tie = chain.tied_with.length ? `; cannot be told from ${chain.tied_with.join(", ")}` : "";
    const main = `${mainRiskOf(chain)}${tie}`;
    return [
      `${place + 1}. ${chain.name}`,
      chain.ruled_out ? "RULED OUT" : chain.risk.toFixed(2),
      chain.ruled_out ? "" : riskIntervalOf(chain),
      chain.ruled_out || chain.mishap_probability === undefined ? "" : percent(chain.mishap_probability),
      metres(chain.expected_miss),
      metres(chain.unseen_length),
      chain.ruled_out ? "" : [l1, l2, l3].map(percent).join(" / "),
      `${rounded(chain.time)} s`,
      `${rounded(chain.energy)} J`,
      chain.ruled_out ?? main,
    ];
  });
  const indices = Object.keys(chains[0]?.indices ?? {}).map((index) => [
    words(index),
    ...chains.map((chain) => chain.indices[index]?.toFixed(2) ?? ""),
  ]);
  const row = element("div", { className: "row" }, table(["Index", ...evaluation.ranking], indices));
  if (boxPlot) row.append(element("img", { src: boxPlot, alt: "Box plot of the final error" }));
  return [
    note(
      `${evaluation.runs} runs of each chain, on the soil “${evaluation.soil}”. A risk of 0.5 is an ordinary drive and 1 is critical.`,
    ),
    table(
      [
        "Chain",
        "Risk",
        "95% interval",
        "Mishap",
        "Expected miss",
        "On unseen ground",
        "Collisions, level 1 / 2 / 3",
        "Time",
        "Energy",
        "Main risk",
      ],
      ranking,
    ),
    row,
  ];
}

function describeDrive(drive: Drive): HTMLElement[] {
  const ending = drive.status === "arrived" ? "It arrives" : `It stops, because ${drive.reason},`;
  const events = drive.events.map((event) => [
    `${Math.round(event.time)} s`,
    words(event.class),
    placeText(event.position),
    event.detail,
    event.recovery,
  ]);
  return [
    note(
      `${ending} ${drive.final_error.toFixed(3)} m from the goal. Dead reckoning ends ${drive.dead_reckoning_error.toFixed(3)} m from it.`,
      drive.status === "arrived" ? "" : "warning",
    ),
    ...(drive.no_uplink ? [note(`There is no list to uplink: ${drive.no_uplink}.`, "error")] : []),
    element("div", { className: "scroll" }, table(["Time", "Event", "Place", "Seen", "Recovery"], events)),
  ];
}

export function showResults(results: Result[]): void {
  const order = ["plan", "evaluation", "drive", "mission", "find", "reach"];
  const section = byId("results");
  for (const result of [...results].sort((a, b) => order.indexOf(a.kind) - order.indexOf(b.kind))) {
    section.append(element("h3", {}, `${capitalised(result.kind)}: ${result.name}`));
    if (result.stale) section.append(element("strong", { className: "banner stale" }, `STALE: ${result.stale}`));
    if (result.kind === "plan") section.append(...describePlan(result.content));
    if (result.kind === "evaluation") {
      const figures = describeEvaluation(result.content, result.boxPlot);
      const folded = () =>
        element("details", {}, element("summary", {}, "Its figures, which hold for no present plan"), ...figures);
      section.append(...(result.stale ? [folded()] : figures));
    }
    if (result.kind === "drive") section.append(...describeDrive(result.content));
    if (result.kind === "mission") section.append(...describeMission(result.content));
    if (result.kind === "find") section.append(...describeFindings(result.content));
    if (result.kind === "reach") section.append(...describeReach(result.content));
  }
}
