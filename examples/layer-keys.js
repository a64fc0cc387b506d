// Makes the small picture of each key in docs/layers.md, in the folder given or else in docs/images.
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { render, renderLayer } from 'overpaint/io';

const out = resolve(process.argv[2] ?? fileURLToPath(new URL('../docs/images', import.meta.url)));
const art = (name) => new URL(`art/${name}.svg`, import.meta.url);

const PANEL = { width: 96, height: 72 };
const GAP = 4;

const photo = { input: art('photo'), width: 64, gravity: 'center' };
const mug = { input: art('product'), width: 56, gravity: 'center' };
const square = { color: 'crimson', width: 28, height: 28 };
const word = { text: 'SAMPLE', font: 'Inter Bold', fontSize: 11, color: 'navy' };
const letters = { text: 'Aa', font: 'Inter Black', fontSize: 56, color: 'navy', gravity: 'center' };
const stripe = { color: 'gold', height: 20, gravity: 'center', blend: 'multiply' };
const tiny = await renderLayer({ input: art('logo'), width: 10 }, PANEL);
const fade = await renderLayer({ color: 'linear-gradient(to right, black, white)' }, PANEL);
const disc = await renderLayer({ color: 'radial-gradient(closest-side, red 60%, #0000)' }, PANEL);

/** For each value, a panel with these layers. */
const each = (values, layersOf) => values.map(layersOf);
const varied = (layer, key, ...values) => each(values, (value) => ({ ...layer, [key]: value }));

const KEYS = {
  color: varied(
    {},
    'color',
    'teal',
    'linear-gradient(to right, gold, crimson)',
    'radial-gradient(white, navy)',
  ),
  crop: varied(photo, 'crop', undefined, { left: '40%', top: '30%', width: '36%', height: '36%' }),
  trim: varied(mug, 'trim', false, true),
  size: [photo, { ...photo, width: 32 }, { ...photo, width: 32, height: 60 }],
  fit: varied({ ...photo, width: 56, height: 56 }, 'fit', 'fill', 'contain', 'cover'),
  focus: varied(
    { ...photo, width: 40, height: 64, fit: 'cover' },
    'focus',
    [0, 0],
    [0.5, 0],
    [1, 0],
  ),
  filter: varied({ input: tiny, width: 60, gravity: 'center' }, 'filter', 'lanczos', 'nearest'),
  mask: varied(photo, 'mask', undefined, disc),
  'mask-mode': varied({ ...photo, mask: fade }, 'maskMode', 'alpha', 'luminance'),
  radius: varied(photo, 'radius', 0, 10, '50%'),
  rotate: varied(photo, 'rotate', 0, 20, 90),
  shadow: varied(
    { ...square, color: 'white', width: 48, height: 40, gravity: 'center' },
    'shadow',
    false,
    true,
    { blur: 8, left: 6, top: 6 },
  ),
  blur: varied(photo, 'blur', 0, 3),
  gravity: varied(square, 'gravity', 'top-left', 'center', 'bottom-right'),
  margin: varied({ ...square, gravity: 'bottom-right' }, 'margin', 0, 10),
  offset: [{}, { left: 24 }, { top: -16 }].map((keys) => ({
    ...square,
    gravity: 'center',
    ...keys,
  })),
  transform: [
    { transform: [1, 0, -0.4, 1, 24, 16] },
    {
      corners: [
        [16, 22],
        [80, 6],
        [80, 66],
        [16, 50],
      ],
    },
  ].map((keys) => ({ input: photo.input, width: 64, ...keys })),
  tile: varied({ ...word, rotate: -30, gap: 4, gravity: 'center' }, 'tile', true, 'rotated'),
  gap: varied({ ...square, width: 14, height: 14, radius: '50%', tile: true }, 'gap', 0, 10),
  backdrop: each([{ blur: 4 }, { pixelate: 8 }], (backdrop) => [
    letters,
    { backdrop, width: 48, gravity: 'right' },
  ]),
  opacity: varied(photo, 'opacity', 1, 0.4),
  blend: each(['source-over', 'multiply', 'difference'], (blend) => [photo, { ...stripe, blend }]),
  unbounded: each([false, true], (unbounded) => [
    photo,
    { ...square, radius: '50%', gravity: 'center', blend: 'destination-in', unbounded },
  ]),
  clip: each([false, true], (clip) => [letters, { ...photo, width: 84, clip }]),
  isolate: each([true, false], (isolate) => [photo, { layers: stripe, isolate }]),
};

for (const [key, panels] of Object.entries(KEYS)) {
  const layers = panels.flatMap((content, i) => {
    const place = { ...PANEL, left: i * (PANEL.width + GAP) };
    return [
      { color: '#dde3ea', ...place },
      { layers: content, ...place },
    ];
  });
  const width = panels.length * (PANEL.width + GAP) - GAP;
  await render({ canvas: { ...PANEL, width }, layers, output: join(out, `key-${key}.png`) });
}
