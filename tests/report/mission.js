import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { withPage } from "./browser.js";

await withPage(pathToFileURL(`${process.argv[2]}/index.html`).href, async (page) => {
  assert.match(await page.textContent("#results"), /It is done.*no accident.*battery: assembled/s);
  assert.match(await page.textContent(".timeline"), /gripper_grasp battery: failed.*mapper/s);
  assert.match(await page.textContent(".mission-events"), /missed grasp/);

  const knownArea = async () => Number((await page.textContent(".growing-map figcaption")).match(/(\d+) m²/)[1]);
  const atTheEnd = await knownArea();
  await page.getByLabel("Time of the map").fill("0");
  assert.ok((await knownArea()) < atTheEnd, "the map grows");

  await page.waitForSelector("#scene[data-ready]");
  await page.click("#show-replay");
  for (let step = 0; !(await page.textContent("#replay-event")).includes("missed grasp"); step++) {
    assert.ok(step < 30, "the missed grasp is among the events");
    await page.click("#next-event");
  }
  assert.match(await page.textContent("#replay-clock"), /fetch battery/);

  await page.getByText("The network of components").click();
  const diagram = page.getByAltText("The components, their ports and the wires");
  assert.ok((await diagram.evaluate((image) => image.naturalHeight)) > 500);
});
