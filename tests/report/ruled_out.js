import assert from "node:assert/strict";
import { press, reload, typePlaces, verdict, withPage } from "./browser.js";

await withPage(process.argv[2], async (page) => {
  await typePlaces(page, "start", [1.5, 2, 0]);
  await typePlaces(page, "point", [4.5, 2]);
  assert.equal(await press(page, "#do-plan"), "Not evaluated");
  assert.equal(await press(page, "#do-evaluate"), "RULED OUT");
  await reload(page);
  assert.equal(await verdict(page), "RULED OUT");
  assert.equal(await press(page, "#copy-plan"), "RULED OUT");
  assert.equal(await page.textContent("#download"), "No download: ruled out");
  assert.ok(await page.isDisabled("#download"));
});
