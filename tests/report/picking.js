// Picks the painted disc in each view, and prints how far from its true place that lands, in metres.
import assert from "node:assert/strict";
import {
  distance,
  placeIn,
  screenOfColour,
  screenOfMark,
  typePlaces,
  withPage,
  zoomAndClickMagenta,
} from "./browser.js";

const [address, x, y] = process.argv.slice(2);
const disc = [Number(x), Number(y)];

async function pickDisc(page, view) {
  await zoomAndClickMagenta(page, view);
  return distance(await placeIn(page, "#picked"), disc);
}

await withPage(address, async (page) => {
  await page.waitForSelector("#scene[data-ready]");
  await page.getByRole("checkbox", { name: "Zones" }).uncheck();
  const enlarged = async (view, steps) => {
    await page.click(`${view}-view .enlarge`);
    await page.waitForTimeout(300);
    const result = await steps();
    await page.click(`${view}-view .enlarge`);
    await page.waitForTimeout(300);
    return result;
  };

  const errors = {};
  for (const [name, view] of Object.entries({ panorama: "#photo", map: "#map", scene: "#scene" }))
    errors[name] = await enlarged(view, () => pickDisc(page, view));
  const [, azimuth, range] = (await page.textContent("#picked")).match(/azimuth (\S+)°.*range (\S+) m/).map(Number);
  assert.ok(Math.abs(azimuth - (Math.atan2(...disc) * 180) / Math.PI) < 3, `azimuth ${azimuth}`);
  assert.ok(Math.abs(range - Math.hypot(...disc, 1.6)) < 0.2, `range ${range}`);

  // The other way: a typed place is marked on the disc in each view.
  await typePlaces(page, "pick", disc);
  await page.waitForTimeout(300);
  for (const view of ["#photo", "#map", "#scene"]) {
    const miss = distance(await screenOfMark(page, `${view} .ring`), await screenOfColour(page, view, "magenta"));
    assert.ok(miss < 5, `the mark in ${view} is ${miss} pixels from the disc`);
  }

  errors.frame = await enlarged("#photo", async () => {
    for (let index = 1; ; index++) {
      await page.selectOption("#photograph", { index });
      await page.waitForTimeout(500);
      if (await screenOfColour(page, "#photo", "magenta")) return pickDisc(page, "#photo");
    }
  });
  console.log(JSON.stringify(errors));
});
