// Chromium judges gradients and shadows. Both are drawn on grey, and compared level by level.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { render } from '../../lib/io/index.js';
import { pixelsOf, png } from '../helpers/files.js';
import { launchChromium } from '../platforms/chromium.js';

const [WIDTH, HEIGHT, GROUND] = [320, 200, '#ccc'];

let browser: Awaited<ReturnType<typeof launchChromium>>;
let page: Awaited<ReturnType<typeof browser.newPage>>;
beforeAll(async () => {
  browser = await launchChromium();
  page = await browser.newPage({ viewport: { width: WIDTH, height: HEIGHT } });
});
afterAll(() => browser.close());

async function differences(layer, html) {
  await page.setContent(`<body style="margin:0;overflow:hidden;background:${GROUND}">${html}`);
  const theirs = await pixelsOf(await page.screenshot());
  const canvas = { width: WIDTH, height: HEIGHT, color: GROUND };
  const ours = await pixelsOf((await render({ canvas, layers: layer })).data);
  const levels = Uint8Array.from(ours.data, (value, i) => Math.abs(value - theirs.data[i]));
  return levels.reduce((most, level) => Math.max(most, level));
}

test.for([
  'linear-gradient(red, blue)',
  'linear-gradient(transparent 40%, rgb(0 0 0 / 80%))',
  'linear-gradient(to right, red, transparent, #00f8)',
  'linear-gradient(to bottom left, gold, teal 70%, white)',
  'linear-gradient(-1.1rad, red -20%, lime, blue 150%)',
  'linear-gradient(200grad, red 60%, lime 20%, blue)',
  'linear-gradient(90deg, red 0 80px, white 80px 50%, navy)',
  'linear-gradient(to right, oklch(70% 0.1 30), oklch(60% 0.1 250 / 50%))',
  'linear-gradient(in oklab to right, #e33, #36d)',
  'linear-gradient(to right in srgb-linear, #e33, #3d6)',
  'repeating-linear-gradient(30deg, red, blue 40px, red 80px)',
  'radial-gradient(white, black)',
  'radial-gradient(transparent 50%, rgb(0 0 0 / 70%))',
  'radial-gradient(circle at 30% 20%, gold, crimson 60%, navy)',
  'radial-gradient(circle closest-side at 100px 80px, red, blue)',
  'radial-gradient(closest-corner at right 25% bottom 60px, red -30%, blue)',
  'radial-gradient(farthest-side at top, red, blue)',
  'radial-gradient(40% 150px at -10% 120%, red, lime, blue 200%)',
  'repeating-radial-gradient(circle, red 10px, blue 50px, red 90px)',
])('%s', async (color, { annotate }) => {
  const html = `<div style="height:${HEIGHT}px;background:${color}"></div>`;
  const levels = await differences({ color }, html);
  await annotate(`${levels} levels`);
  expect(levels).toBeLessThanOrEqual(3);
});

// Chromium draws the curve that CSS gives a hint as ten straight pieces, which miss its steep end.
test('a gradient with a hint', async () => {
  const color = 'linear-gradient(20deg, black, 35%, white)';
  const html = `<div style="height:${HEIGHT}px;background:${color}"></div>`;
  expect(await differences({ color }, html)).toBeLessThanOrEqual(10);
});

const ring = png(120, 90, (x, y) => {
  const inside = 12 - Math.abs(Math.hypot(x - 60, y - 45) - 30);
  return [250, 2 * x, 40, Math.round(Math.min(1, Math.max(0, inside)) * (x < 80 ? 255 : 128))];
});

test.for([0, 2, 4, 7, 12, 24, 60, 150])('a shadow of blur %i', async (blur, { annotate }) => {
  const shadow = { color: 'rgb(0 0 40 / 80%)', blur, left: 11, top: 17 };
  const place = 'position:absolute;left:90px;top:40px';
  // drop-shadow() takes the standard deviation, and box-shadow twice that.
  const filter = `filter:drop-shadow(11px 17px ${blur / 2}px ${shadow.color});opacity:0.9`;
  const picture = await differences(
    { input: ring, left: 90, top: 40, shadow, opacity: 0.9 },
    `<img style="${place};${filter}" src="data:image/png;base64,${ring.toString('base64')}">`,
  );
  const style = `width:120px;height:90px;background:red;box-shadow:11px 17px ${blur}px ${shadow.color}`;
  const box = await differences(
    { color: 'red', width: 120, height: 90, left: 90, top: 40, shadow },
    `<div style="${place};${style}"></div>`,
  );
  await annotate(`${picture} levels from drop-shadow(), ${box} from box-shadow`);
  expect(Math.max(picture, box)).toBeLessThanOrEqual(6);
});
