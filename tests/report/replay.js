// The drive goes from 1.6, 0 to 2.8, 0.4.
import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { distance, screenOf, screenOfColour, withPage } from "./browser.js";

await withPage(pathToFileURL(`${process.argv[2]}/index.html`).href, async (page) => {
  await page.getByRole("checkbox", { name: "Zones" }).uncheck();
  await page.getByLabel("Paths").uncheck();
  await page.click("#map-view .enlarge");
  await page.click("#show-replay");
  await page.waitForTimeout(300);
  const [start, goal] = [await screenOf(page, 1.6, 0), await screenOf(page, 2.8, 0.4)];
  const way = distance(start, goal);
  assert.ok(distance(await screenOfColour(page, "#map", "yellow"), start) < 0.1 * way, "the rover is at the start");
  await page.getByLabel("Time of the replay").fill("1000");
  // Its track has the same colour, and pulls the middle back.
  assert.ok(distance(await screenOfColour(page, "#map", "yellow"), goal) < 0.3 * way, "the rover is at the goal");
  assert.match(await page.textContent("#replay-event"), /^At \d+ s, /);

  await page.click("#play");
  await page.waitForFunction(() => {
    const { valueAsNumber } = document.querySelector("#replay-time");
    return valueAsNumber > 0 && valueAsNumber < 1000;
  });
});
