import assert from "node:assert/strict";
import { TABLET, distance, placeIn, screenOf, verdict, withPage } from "./browser.js";

async function tabTo(page, selector) {
  for (let presses = 0; presses < 200; presses++) {
    await page.keyboard.press("Tab");
    if (await page.locator(`${selector}:focus`).count()) return;
  }
  assert.fail(`Tab does not reach ${selector}`);
}

await withPage(process.argv[2], async (page) => {
  const { keyboard } = page;
  for (const view of ["#photo", "#map", "#scene"]) {
    await tabTo(page, view);
    await keyboard.press("Enter");
    const before = await page.textContent("#picked");
    await keyboard.press("ArrowLeft");
    await page.waitForTimeout(600);
    await keyboard.press("Enter");
    assert.notEqual(await page.textContent("#picked"), before, view);
  }
  for (const [key, place] of Object.entries({ s: "1.6, 0, 0", w: "2.8 0.4" })) {
    await tabTo(page, "#map");
    await keyboard.press(key);
    await tabTo(page, "#coordinates");
    await keyboard.type(`${place}\n`);
  }
  await tabTo(page, "#do-plan");
  await keyboard.press("Enter");
  assert.equal(await verdict(page), "Not evaluated");
  await keyboard.press("Control+z");
  assert.equal(await verdict(page), "STALE");
  await keyboard.press("Control+Shift+z");
  assert.equal(await verdict(page), "Not evaluated");
});

await withPage(
  process.argv[2],
  async (page) => {
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= 820), "nothing sticks out");
    await page.tap("#new-plan");
    await page.tap("#tool-point");
    await page.touchscreen.tap(...(await screenOf(page, 2.4, 0.2)));
    await page.waitForSelector("#edit-list .comment");
    assert.ok(distance(await placeIn(page, "#picked"), [2.4, 0.2]) < 0.05);
    await page.tap("#do-plan");
    assert.equal(await verdict(page), "Not evaluated");
  },
  TABLET,
);
