import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { screenOf, withPage } from "./browser.js";

await withPage(pathToFileURL(`${process.argv[2]}/index.html`).href, async (page) => {
  assert.match(await page.textContent("#verdict"), /m²/);
  await page.mouse.move(...(await screenOf(page, 1.6, 0)));
  assert.match(await page.textContent("#readout"), /height.*green/is);
  for (const layer of ["texture", "height", "uncertainty", "occlusion", "slope", "cost", "zones"])
    await page.selectOption("#layer", layer);
  assert.match(await page.textContent("#calibration"), /left focal length.*vergence.*The camera model fits/s);
  assert.match(await page.textContent("#verdict"), /from stereo.*from camera pose/s);
  assert.equal(await page.locator("#residuals svg").count(), 2);
  assert.ok((await page.locator("#residuals line").count()) > 60);

  await page.locator("#scene").scrollIntoViewIfNeeded();
  await page.waitForSelector("#scene[data-ready]");
  // A blank view would compress to a few kilobytes.
  assert.ok((await page.locator("#scene").screenshot()).length > 40_000);
});
