// Chromium judges blur and backdrop. Both sides draw on the same picture, level by level.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { composite } from '../../lib/index.js';
import { pixelsOf, png } from '../helpers/files.js';
import { launchChromium } from '../platforms/chromium.js';

const [WIDTH, HEIGHT] = [320, 200];
const PLACE = 'position:absolute;left:90px;top:50px;width:120px;height:90px';

const ground = png(WIDTH, HEIGHT, (x, y) => [x & 32 ? 250 : 10, y, (x + y) & 16 ? 200 : 30, 255]);
const ring = png(120, 90, (x, y) => {
  const inside = 12 - Math.abs(Math.hypot(x - 60, y - 45) - 36);
  return [250, 2 * x, 40, Math.round(Math.min(1, Math.max(0, inside)) * (x < 80 ? 255 : 128))];
});
const urlOf = async (file) => `data:image/png;base64,${(await file).toString('base64')}`;

let browser: Awaited<ReturnType<typeof launchChromium>>;
let page: Awaited<ReturnType<typeof browser.newPage>>;
beforeAll(async () => {
  browser = await launchChromium();
  page = await browser.newPage({ viewport: { width: WIDTH, height: HEIGHT } });
});
afterAll(() => browser.close());

/** The greatest difference for each of some layers. */
async function differences(layers, html) {
  const below = `<img style="position:absolute" src="${await urlOf(ground)}">`;
  await page.setContent(`<body style="margin:0;overflow:hidden">${below}${html}`);
  const theirs = await pixelsOf(await page.screenshot());
  const levels: number[] = [];
  for (const layer of layers) {
    const { data } = composite(await pixelsOf(await ground), { left: 90, top: 50, ...layer });
    levels.push(
      data.reduce((most, level, i) => Math.max(most, Math.abs(level - theirs.data[i])), 0),
    );
  }
  return levels;
}

/** Filter Effects lets a browser use three boxes of whole widths, whose deviation is only near. */
function deviationOfBoxes(blur) {
  const d = Math.floor((blur * 3 * Math.sqrt(2 * Math.PI)) / 4 + 0.5);
  return Math.sqrt((3 * (d * d - 1) + (d % 2 ? 0 : 2 * d + 1)) / 12);
}

describe.for([2, 3, 5, 8, 12, 20, 40])('%ipx', (deviation) => {
  async function judge(layerOf, html, annotate) {
    const layers = [deviation, deviationOfBoxes(deviation)].map(layerOf);
    const [asAsked, asDrawn] = await differences(layers, html);
    await annotate(`${asAsked} levels, and ${asDrawn} at the deviation that Chromium draws`);
    expect(asAsked).toBeLessThanOrEqual(12);
    expect(asDrawn).toBeLessThanOrEqual(4);
  }

  test('blur()', async ({ annotate }) => {
    const html = `<img style="${PLACE};filter:blur(${deviation}px)" src="${await urlOf(ring)}">`;
    const image = await pixelsOf(await ring);
    await judge((blur) => ({ image, blur }), html, annotate);
  });

  test('backdrop-filter', async ({ annotate }) => {
    const html = `<div style="${PLACE};backdrop-filter:blur(${deviation}px);background:#fff3"></div>`;
    await judge(
      (blur) => ({ color: '#fff3', width: 120, height: 90, backdrop: { blur } }),
      html,
      annotate,
    );
  });
});
