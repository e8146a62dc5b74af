// Editing a plan by hand, on a lander's site.
import assert from "node:assert/strict";
import { download, drag, press, reload, screenOf, screenOfMark, typePlaces, verdict, withPage } from "./browser.js";

await withPage(process.argv[2], async (page) => {
  const clickAt = async (tool, ...places) => {
    await page.click(`#tool-${tool}`);
    for (const [x, y] of places) await page.mouse.click(...(await screenOf(page, x, y)));
  };
  const fill = async (label, text) => {
    await page.getByLabel(label).fill(text);
    await page.getByLabel(label).blur();
  };
  await clickAt("start", [1.6, 0]);
  await clickAt("point", [2.8, 0.4]);
  await fill("Waypoint 1 name", "<b>rock</b>");
  await fill("Waypoint 1 comment", "<img src=x>");
  assert.equal(await press(page, "#do-plan"), "Not evaluated, check");
  assert.match(await page.textContent("#outcome"), /no heading, so the rover must face 1\d\.\d°/);
  await fill("Start heading", "0");
  assert.equal(await verdict(page), "Not evaluated");
  assert.match((await download(page)).text, /delta_position/);
  assert.match(await press(page, "#do-evaluate"), /^Risk/);

  await page.click("#show-profile");
  await page.waitForSelector("#clearance-chart .curve");
  await page.getByLabel("Place along the profile").fill("20");
  assert.match(await page.textContent("#profile-point"), /height \S+ m ± 0\.0\d\d, tilt \S+°, clearance 0\.\d+ m/);
  await page.click("#close-profile");

  // The handle in the middle of a leg makes a waypoint, and undo takes it back.
  await drag(page, await screenOfMark(page, "#map .handle"), await screenOf(page, 2.2, 0));
  assert.equal(await verdict(page), "Not evaluated");
  assert.match(await page.textContent("#outcome"), /to point 2, then <b>rock<\/b>/);
  await press(page, "#undo");
  assert.match(await page.textContent("#outcome"), /m, to <b>rock<\/b>/);

  // A zone over the goal outdates the plan, and then leaves it no path.
  await typePlaces(page, "zone", [2.7, 0.2], [3.1, 0.2], [3.1, 0.6], [2.7, 0.6]);
  assert.equal(await verdict(page), "STALE");
  assert.ok(await page.isDisabled("#download"));
  await Promise.all([page.waitForEvent("load"), page.click("#do-plan")]);
  await page.waitForSelector("body[data-ready]");
  assert.equal(await verdict(page), "NO PATH");
  assert.equal(await page.textContent("#download"), "No download: no path");
  assert.match(await page.textContent("#map"), /in the way/);
  assert.match(await page.textContent("#map"), /nearest safe approach/);
  assert.equal(await press(page, "#outcome button"), "Not evaluated");

  await reload(page);
  assert.equal(await page.inputValue("#edit-list .comment"), "<img src=x>");
  assert.match(await page.textContent("#outcome"), /<b>rock<\/b>/);
  await page.mouse.move(...(await screenOf(page, 2.9, 0.4)));
  assert.match(await page.textContent("#readout"), /operator/);

  // The click that ends the typing must not be lost.
  await press(page, "#copy-plan");
  await page.fill("#plan-name", "West");
  await page.click("#plan-list >> text=Plan A", { delay: 150 });
  await page.waitForSelector('.plan[aria-current="true"] >> text=Plan A');

  // The page notices by itself that a program has changed the plans.
  assert.match(await press(page, "#do-evaluate"), /^Risk/);
  const route = `${process.argv[2]}api/edits`;
  const edits = await (await fetch(route)).json();
  await fetch(route, { method: "POST", body: JSON.stringify({ ...edits, criteria: { tether: 1 } }) });
  await page.waitForSelector("#plan-verdict >> text=STALE");
  assert.match(await page.textContent("#save-error"), /changed elsewhere/);
});
