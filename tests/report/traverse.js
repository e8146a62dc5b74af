import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { withPage } from "./browser.js";

await withPage(pathToFileURL(`${process.argv[2]}/index.html`).href, async (page) => {
  assert.match(await page.textContent("#traverse"), /From odometry.*stop2.*Image pairs.*stop1 – stop2/s);
  assert.match(await page.textContent("#legends"), /solved track.*odometry/s);
  await page.getByLabel("Links").check();
  assert.match(await page.textContent("#legends"), /contradicted link/);
});
