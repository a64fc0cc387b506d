// takumi at its best: one renderer with the fonts registered, which decodes a shared photo once and
// keeps no photo that is used only once. It leaves this colour font's emoji blank, so it gets a picture.
import { readFileSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import pMap from 'p-map';
import { FONT_SIZE, FONTS, INTER, LINE_HEIGHT, MARGIN, SCRIM, SIZE } from './design.js';

// `require` also looks in NODE_PATH, so takumi can be installed outside the checkout.
const { Renderer } = createRequire(import.meta.url)('@takumi-rs/core');
const renderer = new Renderer();
const fonts = [...FONTS, { name: 'Inter', file: INTER }];
for (const { name, weight, file } of fonts) {
  await renderer.registerFont({ name, weight, data: readFileSync(file) });
}

const at = (style) => ({ position: 'absolute', left: 0, bottom: 0, ...style });
const scrim = {
  type: 'container',
  style: at({
    width: SIZE.width,
    height: SCRIM.height,
    backgroundImage: `linear-gradient(transparent, rgba(0, 0, 0, ${SCRIM.opacity}))`,
  }),
};
const type = at({
  display: 'block',
  left: MARGIN,
  bottom: MARGIN,
  width: SIZE.width - 2 * MARGIN,
  color: 'white',
  fontFamily: [...new Set(fonts.map(({ name }) => `"${name}"`))].join(),
  fontSize: FONT_SIZE,
  lineHeight: LINE_HEIGHT,
  lineClamp: 2,
  textOverflow: 'ellipsis',
});
const span = (text, fontWeight) => ({
  type: 'text',
  text,
  style: { display: 'inline', fontWeight },
});
const rocket = {
  type: 'image',
  src: 'rocket',
  style: { display: 'inline', width: 80, height: 80, margin: '-20px 0' },
};
const emoji = { src: 'rocket', data: readFileSync('rocket.png') };
let shared;

export async function cards(files, concurrency, onePhoto) {
  if (onePhoto) shared ??= await readFile(files[0].input);
  const one = async ({ input, output, title: { bold, rest } }) => {
    const photo = { type: 'image', src: input, style: at(SIZE) };
    const [before, after] = rest.split('🚀').map((text) => span(text, 400));
    const children = [span(bold, 700), before, rocket, after];
    const title = { type: 'container', style: type, children };
    const card = { type: 'container', style: SIZE, children: [photo, scrim, title] };
    const data = shared ?? (await readFile(input));
    const images = [{ src: input, data, cache: onePhoto ? 'auto' : 'none' }, emoji];
    const format = output.endsWith('.jpg') ? { format: 'jpeg', quality: 90 } : { format: 'png' };
    await writeFile(output, await renderer.render(card, { ...SIZE, ...format, images }));
  };
  await pMap(files, one, { concurrency });
}
