// Opens reports in Chromium. Usage: check_report.js CHROMIUM REPORT...
"use strict";
const assert = require("node:assert");
const { pathToFileURL } = require("node:url");
const { chromium } = require("playwright-core");

async function check(browser, report, width) {
  const page = await browser.newPage({ viewport: { width, height: 800 } });
  const url = pathToFileURL(report).href, problems = [];
  page.on("console", (message) => problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("dialog", (dialog) => problems.push("a name ran as a script") && dialog.dismiss());
  page.on("request", (request) => request.url() === url || request.url().startsWith("data:") || problems.push(request.url()));
  await page.goto(url);

  assert(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), "the page is wider than the screen");
  assert(await page.$$eval("img", (all) => all.length > 0 && all.every((img) => img.naturalWidth > 0 && img.width > 0.7 * img.naturalWidth)),
    "a figure is missing, or too small to read");
  for (const player of await page.$$(".player")) {
    const picture = () => player.$eval("canvas", (canvas) => canvas.toDataURL());
    const first = await picture();
    for (let tries = 0; (await picture()) === first; tries++) {
      assert(tries < 100, "the player does not move");
      await page.waitForTimeout(50);
    }
    await player.$eval("button", (button) => button.click());
    const paused = await picture();
    await page.waitForTimeout(200);
    assert.equal(await picture(), paused, "the player does not pause");
  }
  assert.deepEqual(problems, [], report);
}

(async () => {
  const [executablePath, ...reports] = process.argv.slice(2);
  const browser = await chromium.launch({ executablePath, args: ["--disable-quic"] });
  for (const report of reports) {
    for (const width of [1200, 375]) await check(browser, report, width);
  }
  await browser.close();
})().catch((error) => {
  console.error(error);
  process.exit(1);
});
