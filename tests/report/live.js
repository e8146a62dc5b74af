import assert from "node:assert/strict";
import { screenOf, withPage } from "./browser.js";

await withPage(process.argv[2], async (page) => {
  const clickAt = async (tool, ...places) => {
    await page.click(`#tool-${tool}`);
    for (const [x, y] of places) await page.mouse.click(...(await screenOf(page, x, y)));
  };
  await clickAt("start", [1.6, 0]);
  await clickAt("point", [2.8, 0.4]);
  await page.fill("#edit-list .name", "<b>rock</b>");
  await page.fill("#edit-list .comment", "<img src=x>");
  await clickAt("zone", [2.4, -1.5], [3, -1.5], [3, -1.1]);

  await page.click("#do-plan");
  await page.waitForSelector("#download");
  const commands = await page.evaluate(async () => (await fetch(document.querySelector("#download").href)).text());
  assert.match(commands, /delta_position/);
  await page.click("#do-evaluate");
  await page.waitForSelector("#outcome >> text=Risk");

  await page.reload();
  await page.waitForSelector("body[data-ready]");
  assert.equal(await page.inputValue("#edit-list .comment"), "<img src=x>");
  assert.match(await page.textContent("#outcome"), /<b>rock<\/b>/);
  await page.mouse.move(...(await screenOf(page, 2.8, -1.4)));
  assert.match(await page.textContent("#readout"), /operator/);
});
