import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { chromium } from "playwright-core";

/** Opens `address` at laptop size, runs `steps` on the page, and fails on any console error or foreign request. */
export async function withPage(address, steps) {
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
    args: ["--enable-unsafe-swiftshader", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
  try {
    const page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
    page.setDefaultTimeout(180_000);
    const errors = [];
    page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
    page.on("pageerror", (error) => errors.push(error.message));
    page.on(
      "request",
      (request) => /^(file:|data:|http:\/\/127\.0\.0\.1:)/.test(request.url()) || errors.push(request.url()),
    );
    await page.goto(address);
    await page.waitForSelector("body[data-ready]");
    await steps(page);
    assert.deepEqual(errors, []);
  } finally {
    await browser.close();
  }
}

/** The screen position of a place on the map, from the read-out at two points. */
export async function screenOf(page, x, y) {
  await page.locator("#map").scrollIntoViewIfNeeded();
  const box = await page.locator("#map").boundingBox();
  const [left, top] = [box.x + box.width / 2, box.y + box.height / 2];
  const readAt = async (offset) => {
    await page.mouse.move(left + offset, top - offset);
    return (await page.textContent("#readout")).match(/-?\d+\.\d+/g).map(Number);
  };
  const [first, second] = [await readAt(0), await readAt(150)];
  return [
    left + (150 * (x - first[0])) / (second[0] - first[0]),
    top - (150 * (y - first[1])) / (second[1] - first[1]),
  ];
}
