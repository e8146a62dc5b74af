import { byId, element, legendOf, percent, words } from "../dom";
import type { Legend, Pair } from "../types";

function pairFigures(pair: Pair): HTMLElement[] {
  const figure = (caption: string, src: string, legend: Legend) =>
    element("figure", {}, element("figcaption", {}, caption), element("img", { src, alt: caption }), legendOf(legend));
  const total = Object.values(pair.pixels).reduce((sum, count) => sum + count, 0);
  const shares = new Map(Object.entries(pair.pixels).map(([reason, count]) => [words(reason), count / total]));
  const classes = (pair.reasons.legend.classes ?? [])
    .filter((one) => shares.get(one.label))
    .map((one) => ({ ...one, label: `${one.label} ${percent(shares.get(one.label) ?? 0)}` }));
  return [
    figure("Left frame, rectified", pair.image, {}),
    figure("Disparity", pair.disparity.image, pair.disparity.legend),
    figure("Why pixels were rejected", pair.reasons.image, { classes }),
  ];
}

export function showPairs(pairs: Pair[]): void {
  const figures = element("div", { className: "row" });
  const choice = element("select", { ariaLabel: "Pair" }, ...pairs.map((pair) => element("option", {}, pair.name)));
  const show = (step: number) => {
    choice.selectedIndex = (choice.selectedIndex + step + pairs.length) % pairs.length;
    const pair = pairs[choice.selectedIndex];
    if (pair) figures.replaceChildren(...pairFigures(pair));
  };
  choice.onchange = () => show(0);
  byId("pairs").append(
    element("button", { onclick: () => show(-1) }, "Previous"),
    " ",
    choice,
    " ",
    element("button", { onclick: () => show(1) }, "Next"),
    figures,
  );
  show(0);
}
