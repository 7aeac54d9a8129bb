// Usage: frame_times.js URL. Plays a paused run in headless Chromium and uses the page as a person would.
// Prints a line for each activity: the median, 95th percentile and longest time between frames in ms, and its name.
/* global run */
'use strict';

const {launchChromium} = require('../support/chromium');

const ACTIVITY_MS = 8000;

/** `act` is called over and over, with the milliseconds that have passed. */
async function measure(tab, name, act) {
  await tab.evaluate(() => (window.frameTimes = []));
  for (const began = Date.now(); Date.now() - began < ACTIVITY_MS;) await act(Date.now() - began);
  const times = await tab.evaluate(() => window.frameTimes);
  const gaps = times.slice(1).map((time, i) => time - times[i]).sort((a, b) => a - b);
  if (!await tab.evaluate(() => run.connected && run.status.state === 'running')) throw new Error('the run has stopped');
  console.log(...[0.5, 0.95, 1].map((share) => gaps[Math.ceil(share * gaps.length) - 1].toFixed(1)), name);
}

async function main(browser, url) {
  const tab = await browser.newPage({viewport: {width: 1400, height: 900}});
  await tab.goto(url);
  await tab.waitForFunction(() => run.devices.length > 0);
  await tab.evaluate(function onFrame(time) {
    window.frameTimes?.push(time);
    requestAnimationFrame(onFrame);
  });
  const {mouse} = tab;
  const [plan, timeline] = await Promise.all(['#plan', '#timeline'].map((canvas) => tab.locator(canvas).boundingBox()));
  const watch = () => tab.waitForTimeout(100);
  const turnWheel = (ms) => mouse.wheel(0, 12 * Math.sign(ms - ACTIVITY_MS / 2));

  await tab.click('#play');
  await measure(tab, 'watching', watch);
  await tab.fill('#device-id', '500');
  await mouse.move(plan.x + 3, plan.y + 3);
  await mouse.down();
  await measure(tab, 'dragging the plan', (ms) => mouse.move(plan.x + 60 - 50 * Math.cos(ms / 400), plan.y + 20));
  await mouse.up();
  await mouse.move(plan.x + plan.width / 2, plan.y + plan.height / 2);
  await measure(tab, 'zooming the plan', (ms) => mouse.wheel(0, -10 * Math.cos(ms / 600)));
  await mouse.move(timeline.x + timeline.width / 2, timeline.y + timeline.height / 2);
  await measure(tab, 'zooming the timeline', turnWheel);
}

launchChromium().then((browser) => main(browser, process.argv[2]).finally(() => browser.close()));
