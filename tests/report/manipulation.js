import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { withPage } from "./browser.js";

await withPage(pathToFileURL(`${process.argv[2]}/index.html`).href, async (page) => {
  assert.match(await page.textContent("#results"), /battery.*found.*flag.*seen from afar.*look from.*within reach/s);
  assert.match(await page.textContent("#legends"), /reachable/);
  await page.getByLabel("Votes").check();
  assert.match(await page.textContent("#legends"), /votes for cup/);

  await page.waitForSelector("#scene[data-ready]");
  await page.selectOption("#sight", "cup");
  await page.evaluate(() => new Promise(requestAnimationFrame));
  const [red, , blue] = await page.evaluate(() => {
    const scene = document.querySelector("#scene canvas");
    const context = document.createElement("canvas").getContext("2d");
    context.drawImage(scene, scene.width / 2, scene.height / 2, 1, 1, 0, 0, 1, 1);
    return [...context.getImageData(0, 0, 1, 1).data];
  });
  assert.ok(blue > 2 * red, "the view is centred on the blue cup");
  await page.selectOption("#sight", "arm.json");

  await page.click("#show-replay");
  const stowed = await page.locator("#scene").screenshot();
  await page.getByLabel("Time of the replay").fill("1000");
  assert.ok(!stowed.equals(await page.locator("#scene").screenshot()), "the arm moves");
});
