import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { chromium } from "playwright-core";

export const LAPTOP = { viewport: { width: 1366, height: 768 } };
export const TABLET = { viewport: { width: 820, height: 1180 }, hasTouch: true, isMobile: true };

/** Opens `address`, runs `steps` on the page, and fails on any console error or foreign request. */
export async function withPage(address, steps, device = LAPTOP) {
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
    args: ["--enable-unsafe-swiftshader", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
  try {
    const page = await browser.newPage(device);
    page.setDefaultTimeout(180_000);
    const errors = [];
    page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
    page.on("pageerror", (error) => errors.push(error.message));
    page.on(
      "request",
      (request) => /^(file:|data:|blob:|http:\/\/127\.0\.0\.1:)/.test(request.url()) || errors.push(request.url()),
    );
    await page.goto(address);
    await page.waitForSelector("body[data-ready]");
    await steps(page);
    assert.deepEqual(errors, []);
  } finally {
    await browser.close();
  }
}

export async function reload(page) {
  await page.reload();
  await page.waitForSelector("body[data-ready]");
}

/** The x and y that a read-out begins with. */
export async function placeIn(page, selector) {
  const text = await page.textContent(selector);
  const [, x, y] = text.match(/x (\S+), y (-?[\d.]+)/) ?? assert.fail(`${selector} names no place: ${text}`);
  return [Number(x), Number(y)];
}

export const distance = (from, to) => Math.hypot(to[0] - from[0], to[1] - from[1]);

/** The screen position of a place on the map, from the read-out at two points. */
export async function screenOf(page, x, y) {
  const STEP = 80;
  await page.locator("#map").scrollIntoViewIfNeeded();
  const box = await page.locator("#map").boundingBox();
  const [left, top] = [box.x + box.width / 2, box.y + box.height / 2].map(Math.round);
  const readAt = async (offset) => {
    await page.mouse.move(left + offset, top - offset);
    return placeIn(page, "#readout");
  };
  const [first, second] = [await readAt(0), await readAt(STEP)];
  return [
    left + (STEP * (x - first[0])) / (second[0] - first[0]),
    top - (STEP * (y - first[1])) / (second[1] - first[1]),
  ];
}

/**
 * The screen position of the middle of the magenta, yellow or cyan pixels in an element or a box; null if there are
 * none. It asks the page's code nothing.
 */
export async function screenOfColour(page, area, colour) {
  const box = typeof area === "string" ? await page.locator(area).boundingBox() : area;
  const clip = { x: Math.ceil(box.x), y: Math.ceil(box.y), width: box.width - 1, height: box.height - 1 };
  const [x, y] = await page.evaluate(
    async ([png, weak]) => {
      const image = Object.assign(new Image(), { src: `data:image/png;base64,${png}` });
      await image.decode();
      const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
      context.drawImage(image, 0, 0);
      const { data } = context.getImageData(0, 0, image.width, image.height);
      const sums = [0, 0, 0];
      for (let pixel = 0; 4 * pixel < data.length; pixel++) {
        const channel = (index) => data[4 * pixel + (index % 3)];
        if (Math.min(channel(weak + 1), channel(weak + 2)) < 1.6 * channel(weak) + 20) continue;
        sums[0] += (pixel % image.width) + 0.5;
        sums[1] += Math.floor(pixel / image.width) + 0.5;
        sums[2] += 1;
      }
      return [sums[0] / sums[2], sums[1] / sums[2]];
    },
    [(await page.screenshot({ clip })).toString("base64"), ["cyan", "magenta", "yellow"].indexOf(colour)],
  );
  return Number.isNaN(x) ? null : [clip.x + x, clip.y + y];
}

/** As an operator does: at 4 m, a pixel of a whole panorama on the screen covers several centimetres. */
export async function zoomAndClickMagenta(page, view) {
  await page.mouse.move(...(await screenOfColour(page, view, "magenta")));
  await page.mouse.wheel(0, -240);
  await page.waitForTimeout(600);
  await page.mouse.click(...(await screenOfColour(page, view, "magenta")));
}

/** The screen position of the sign of a mark in a view. */
export async function screenOfMark(page, selector) {
  // A view that has just changed its size moves its marks in the next frame.
  await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
  const box = await page.locator(`${selector} i`).boundingBox();
  return [box.x + box.width / 2, box.y + box.height / 2];
}

export async function drag(page, from, to) {
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(...to, { steps: 4 });
  await page.mouse.up();
}

/** Uses a tool on typed places. */
export async function typePlaces(page, tool, ...places) {
  if ((await page.getAttribute(`#tool-${tool}`, "aria-pressed")) !== "true") await page.click(`#tool-${tool}`);
  for (const place of places) {
    await page.fill("#coordinates", place.join(", "));
    await page.press("#coordinates", "Enter");
  }
}

/** Waits until no job runs or waits, and returns the verdict on the selected plan. */
export async function verdict(page) {
  await page.waitForSelector('#planning:not([aria-busy="true"])');
  assert.equal(await page.locator("#job.error").allTextContents().then(String), "");
  const [headline, remarks] = await page.locator("#plan-verdict > *").allTextContents();
  return remarks ? `${headline}, ${remarks}` : headline;
}

export async function press(page, button) {
  await page.click(button);
  return verdict(page);
}

export async function download(page) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  return { name: file.suggestedFilename(), text: readFileSync(await file.path(), "utf8") };
}
