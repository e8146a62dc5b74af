// An operator's day on a rover's site. The second argument is the simulator's truth.
import assert from "node:assert/strict";
import {
  distance,
  download,
  drag,
  placeIn,
  press,
  reload,
  screenOf,
  screenOfColour,
  screenOfMark,
  typePlaces,
  verdict,
  withPage,
  zoomAndClickMagenta,
} from "./browser.js";

const { disc, other, rock } = JSON.parse(process.argv[3]);

await withPage(process.argv[2], async (page) => {
  await page.click("#tool-point");
  await zoomAndClickMagenta(page, "#photo");
  assert.ok(distance(await placeIn(page, "#picked"), disc) < 0.02);
  await page.waitForSelector("#edit-list >> text=the rover's own pose");

  assert.equal(await press(page, "#do-plan"), "Not evaluated, unseen ground");
  // The wheels run 0.19 m to either side of the path.
  const { path } = (await (await fetch(`${process.argv[2]}api/outcomes`)).json()).outcomes[1].plan;
  const [east, north, degrees] = path[Math.floor(0.85 * path.length)];
  const heading = (degrees * Math.PI) / 180;
  for (const [left, hasTrack] of [
    [0.19, true],
    [0.35, false],
    [-0.19, true],
  ]) {
    await typePlaces(page, "pick", [east - left * Math.sin(heading), north + left * Math.cos(heading)]);
    const [x, y] = await screenOfMark(page, "#photo .ring");
    assert.equal(
      (await screenOfColour(page, { x: x - 6, y: y - 6, width: 12, height: 12 }, "cyan")) !== null,
      hasTrack,
    );
  }
  const firstRisk = await press(page, "#do-evaluate");
  assert.match(firstRisk, /^Risk 0\.\d\d.*unseen ground/);

  // A copy goes elsewhere. From the drag on, the page never has a risk for it.
  assert.equal(await press(page, "#copy-plan"), firstRisk);
  await drag(page, await screenOfMark(page, "#map .dot"), await screenOf(page, ...other));
  const aboutPlan = page.locator('#plan-verdict, #outcome, #download, .plan[aria-current="true"]');
  assert.doesNotMatch(String(await aboutPlan.allTextContents()), /Risk/);
  assert.equal(await verdict(page), "Not evaluated, unseen ground");
  await reload(page);
  assert.doesNotMatch(String(await aboutPlan.allTextContents()), /Risk/);
  assert.match((await download(page)).name, /^Plan-B_not-evaluated_unseen-ground\.yaml$/);

  await press(page, "#evaluate-all");
  const cellsOf = (title) => page.locator(`#comparison tr:has(th:text-is("${title}")) td`).allTextContents();
  const lengths = (await cellsOf("Length")).map(Number.parseFloat);
  for (const [index, goal] of [disc, other].entries()) {
    const detour = lengths[index] - Math.hypot(...goal);
    assert.ok(detour > -0.1 && detour < 1, `plan ${index} is ${lengths[index]} m long`);
  }
  assert.match(String(await cellsOf("Risk, 95% interval")), /^0\.\d\d to \d\.\d\d,0\.\d\d to \d\.\d\d$/);
  for (const map of await page.locator("#comparison svg").all())
    assert.ok((await map.locator("polyline").count()) > 30, "it has the runs' tracks");

  await typePlaces(page, "ruler", rock.from, rock.to);
  await page.waitForSelector("#height-chart .curve");
  const [, length, height] = (await page.textContent("#measured"))
    .match(/length (\S+) m.*highest over the line (\S+) ±/s)
    .map(Number);
  assert.ok(Math.abs(length - distance(rock.from, rock.to)) < 0.002);
  assert.ok(Math.abs(height - rock.height) < 0.015, `the rock is ${rock.height} m high, not ${height}`);

  await page.click("#plan-list >> text=Plan A");
  const { name, text } = await download(page);
  assert.match(name, /^Plan-A_.*unseen-ground\.yaml$/);
  assert.ok(text.includes(`# ${firstRisk.split(",")[0]} in `), text);
  assert.match(text, /# CAUTION, unseen ground.*delta_position/s);

  await reload(page);
  assert.equal(await verdict(page), firstRisk);
  assert.equal(await page.locator("#plan-list .badge", { hasText: "Risk" }).count(), 2);
});
