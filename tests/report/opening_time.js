// For bench/page.py. Prints the seconds from asking for the page until all its views are drawn.
import { withPage } from "./browser.js";

await withPage(process.argv[2], async (page) => {
  await page.waitForSelector("#scene[data-ready]");
  console.log(JSON.stringify({ seconds_to_open: (await page.evaluate(() => performance.now())) / 1000 }));
});
