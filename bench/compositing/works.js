// The work that has a speed target. Each entry builds, when its turn comes, our side for a back end
// and the yardsticks that it is held against.
import {
  composite,
  compositeAsync,
  convert,
  info,
  multiplyAlpha,
  premultiply,
  unpremultiply,
} from 'overpaint';
import { memcpy, ours, workspace } from './contenders.js';
import { cLibrary } from './peers/c-libraries.js';
import { canvas, jimp, sharp, sharpBlur } from './peers/javascript.js';
import { opaqueImage, overlayImage, randomImage } from './pixels.js';

const HD = [1920, 1080];
const P = 'premultiplied';
const S = 'straight';

const made = new Map();
function hd(seed, alpha) {
  if (!made.has(seed + alpha)) made.set(seed + alpha, randomImage(...HD, seed, alpha));
  return made.get(seed + alpha);
}

/** One layer. `goals` names the yardsticks, each with its target ratio or null. */
function single(name, goals, images, options = {}) {
  const setUp = () => {
    const [src, original, extra] = images();
    const space = workspace(original);
    const layer = { image: src, ...options, ...extra };
    const yardsticks = {
      memcpy: () => memcpy(original.data.BYTES_PER_ELEMENT === 1 ? src : original, space),
      pixman: () => cLibrary('pixman', src, space, options.blend ?? 'source-over'),
      sharp: () => sharp(src, original),
      Jimp: () => jimp(src, space),
    };
    return {
      pixels: original.width * original.height,
      ours: (backend) => ours(space, layer, backend),
      yardstick: (key) => yardsticks[key](),
    };
  };
  return { name, goals, setUp };
}

/** Work of any shape on a 1920×1080 image, against memcpy. */
function bulk(name, goal, image, work) {
  const setUp = () => {
    const original = image();
    const space = workspace(original);
    return {
      pixels: original.width * original.height,
      ours: (backend) => ours(space, () => work({ ...space.dst }), backend),
      yardstick: () => memcpy(hd(1, S), space),
    };
  };
  return { name, goals: { memcpy: goal }, setUp };
}

function overlay(alpha) {
  const setUp = () => {
    const space = workspace(hd(2, alpha));
    const image = overlayImage(...HD, 1, alpha);
    return {
      pixels: image.width * image.height,
      ours: (backend) => ours(space, { image }, backend),
      yardstick: (_key, backend) => ours(space, { image: hd(1, alpha) }, backend),
    };
  };
  return { name: `${alpha} overlay, 90% clear`, goals: { 'random pixels': 1.3 }, own: true, setUp };
}

function eightLayers() {
  const space = workspace(randomImage(6000, 4000, 1, P));
  const layers = [2, 3, 4, 5, 6, 7, 8, 9].map((seed) => ({
    image: randomImage(6000, 4000, seed, P),
  }));
  const oneByOne = () => {
    for (const layer of layers) composite(space.dst, layer);
  };
  return {
    pixels: 8 * 6000 * 4000,
    ours: (backend) => ours(space, layers, backend),
    yardstick: (_key, backend) => ours(space, oneByOne, backend),
  };
}

function sprites() {
  const space = workspace(hd(2, P));
  const image = randomImage(32, 32, 1, P);
  const dice = new Uint32Array(randomImage(20_000, 1, 3).data.buffer);
  const positions = dice.map((roll, i) => roll % (HD[i % 2] - 31));
  const layers = Array.from({ length: 10_000 }, (_, i) => ({
    image,
    left: positions[2 * i],
    top: positions[2 * i + 1],
  }));
  return {
    pixels: layers.length * 32 * 32,
    ours: (backend) => ours(space, layers, backend),
    yardstick: () => cLibrary('pixman', image, space, 'source-over', positions),
  };
}

function twoThreads(size, alpha, blend, goal) {
  const setUp = () => {
    const space = workspace(randomImage(...size, 2, alpha));
    const layer = { image: randomImage(...size, 1, alpha), blend };
    return {
      pixels: size[0] * size[1],
      ours: (backend) => ours(space, layer, backend, 2),
      yardstick: (_key, backend) => ours(space, layer, backend, 1),
    };
  };
  const name = `two threads, ${alpha} ${blend} at ${size.join('×')}`;
  return { name, goals: { 'one thread': goal }, own: true, setUp };
}

/** Work that is held against our own premultiplied source-over on the same back end. */
function share(name, goal, images, options = {}) {
  const setUp = () => {
    const [layer, original] = images();
    const space = workspace(original);
    const plain = workspace(hd(2, P));
    return {
      pixels: original.width * original.height,
      ours: (backend) => ours(space, () => composite(space.dst, layer, options), backend),
      yardstick: (_key, backend) => ours(plain, { image: hd(1, P) }, backend),
    };
  };
  return { name, goals: { 'source-over': goal }, own: true, setUp };
}

/** Turned by 11° and enlarged 1.5 times about the centre, so that it covers every pixel. */
function turned(name, goals, backends) {
  const setUp = () => {
    const [a, b] = [Math.cos, Math.sin].map((f) => 1.5 * f((11 * Math.PI) / 180));
    const [x, y] = HD.map((side) => side / 2);
    const transform = [a, b, -b, a, x - a * x + b * y, y - b * x - a * y];
    const layer = { image: hd(1, P), transform };
    const space = workspace(hd(2, P));
    const yardsticks = {
      'source-over': (backend) => ours(space, { image: layer.image }, backend),
      '@napi-rs/canvas': () => canvas(layer.image, hd(2, P), 'source-over', transform),
      TypeScript: () => ours(space, layer, 'ts'),
    };
    return {
      pixels: HD[0] * HD[1],
      ours: (backend) => ours(space, layer, backend),
      yardstick: (key, backend) => yardsticks[key](backend),
    };
  };
  return { name, goals, own: 'source-over' in goals, backends, setUp };
}

/** Against `transform`, which puts the same layer on about as many pixels. */
function inPerspective(name, goal, corners, transform) {
  const setUp = () => {
    const space = workspace(hd(2, P));
    const image = hd(1, P);
    return {
      pixels: HD[0] * HD[1],
      ours: (backend) => ours(space, { image, corners }, backend),
      yardstick: (_key, backend) => ours(space, { image, transform }, backend),
    };
  };
  return { name: `corners, ${name}`, goals: { transform: goal }, own: true, setUp };
}

/** `filter` gives the layer for an image and a deviation. Ours is drawn too, and sharp's is not. */
function blurred(name, goal, image, filter) {
  const setUp = () => {
    const original = image();
    const space = workspace(original);
    return {
      pixels: HD[0] * HD[1],
      ours: (backend) => ours(space, filter(original, 20), backend),
      yardstick: (key) =>
        key === 'sharp' ? sharpBlur(original, 20) : ours(space, filter(original, 100)),
    };
  };
  return { name: `${name} of 20`, goals: { sharp: goal, 'a deviation of 100': null }, setUp };
}

function besideDodge(blend) {
  const setUp = () => {
    const space = workspace(hd(2, P));
    const image = hd(1, P);
    return {
      pixels: HD[0] * HD[1],
      ours: (backend) => ours(space, { image, blend }, backend),
      yardstick: (_key, backend) => ours(space, { image, blend: 'color-dodge' }, backend),
    };
  };
  return { name: `${P} ${blend}`, goals: { 'color-dodge': 0.7 }, own: true, setUp };
}

function dirtyRectangle() {
  const { dst } = workspace(hd(2, P));
  const layers = Array.from({ length: 20 }, (_, i) => ({ image: hd(10 + i, P), opacity: 0.9 }));
  const region = { left: 900, top: 500, width: 64, height: 64 };
  return {
    pixels: 20 * 64 * 64,
    ours: (backend) => ours({ dst }, () => composite(dst, layers, { region }), backend),
    yardstick: (_key, backend) => ours({ dst }, layers, backend),
  };
}

const sharesOfModes = (goal, modes) =>
  modes
    .split(' ')
    .map((blend) => share(`${P} ${blend}`, goal, () => [{ image: hd(1, P), blend }, hd(2, P)]));
const onPhoto = (keys) => () => [{ image: hd(1, S), ...keys }, opaqueImage(...HD, 2, 'rgb')];
const deep = (depth) => () => [
  { image: convert(hd(1, S), { depth }) },
  convert(hd(2, S), { depth }),
];
const TINT = '#3366cc99';

const pair = (source, target) => () => [hd(1, source), hd(2, target)];
const onOpaque = (layout) => () => [hd(1, S), opaqueImage(...HD, 2, layout)];
const ofModes = (goals, modes) =>
  modes.split(' ').map((blend) => single(`${P} ${blend}`, goals, pair(P, P), { blend }));

/** What an editor leans on. bench/editor.js runs these alone. */
export const EDITOR_WORKS = [
  turned('turned and enlarged', { 'source-over': 0.09 }),
  turned('turned and enlarged, beside Skia', { '@napi-rs/canvas': 2 }),
  turned('WebAssembly, turned and enlarged', { TypeScript: 5 }, ['wasm']),
  ...'linear-burn linear-dodge vivid-light linear-light pin-light'.split(' ').map(besideDodge),
  ...'hard-mix subtract divide darker-color lighter-color'.split(' ').map(besideDodge),
  {
    name: 'a region of 64×64 in 20 layers',
    goals: { 'full repaint': 100 },
    own: true,
    setUp: dirtyRectangle,
  },
  share('a colour through a grey mask', 1.1, () => [
    { color: TINT, mask: opaqueImage(...HD, 3, 'gray') },
    hd(2, P),
  ]),
  share('a translucent colour over everything', 2.1, () => [{ color: TINT }, hd(2, P)]),
  ...sharesOfModes(0.87, 'difference'),
];

const pointsOf = (...numbers) => [0, 2, 4, 6].map((i) => numbers.slice(i, i + 2));
const layerBlur = (image, blur) => ({ image, blur });
const backdropBlur = (_, blur) => ({ backdrop: { blur } });
const photo = () => opaqueImage(...HD, 2, 'rgb');

const FILTER_WORKS = [
  blurred('blur', 5, () => hd(1, S), layerBlur),
  blurred('RGB blur', 5, photo, layerBlur),
  blurred('RGB backdrop blur', 5, photo, backdropBlur),
  inPerspective(
    'slight',
    0.5,
    pointsOf(100, 50, 1800, 150, 1750, 1000, 150, 1050),
    [0.86, 0.02, 0, 0.86, 125, 60],
  ),
  inPerspective(
    'steep',
    0.5,
    pointsOf(560, 0, 1360, 0, 1920, 1080, 0, 1080),
    [0.71, 0, 0.02, 0.99, 270, 0],
  ),
  inPerspective(
    'small',
    0.5,
    pointsOf(100, 50, 800, 120, 780, 480, 110, 500),
    [0.357, 0.02, 0, 0.375, 100, 70],
  ),
];

export const WORKS = [
  single(`${P} source-over`, { memcpy: 0.9, pixman: 2.5 }, pair(P, P)),
  single(`${P} source-over at 256×256`, { pixman: 5 }, () =>
    [1, 2].map((seed) => randomImage(256, 256, seed, P)),
  ),
  single(`${P} source-over with opacity`, { memcpy: 0.85 }, pair(P, P), { opacity: 0.6 }),
  ...ofModes(
    { memcpy: 0.85 },
    'clear copy destination-over source-in destination-in source-out destination-out',
  ),
  ...ofModes({ memcpy: 0.85 }, 'source-atop destination-atop xor plus-lighter multiply screen'),
  single('straight on straight', { memcpy: 0.5, sharp: 30 }, pair(S, S)),
  single('straight on opaque RGBA', { memcpy: 0.8 }, onOpaque('rgba')),
  single('straight on RGB', { memcpy: 0.6 }, onOpaque('rgb')),
  ...ofModes({ memcpy: 0.12, pixman: null }, 'soft-light'),
  ...ofModes({ memcpy: 0.12 }, 'color-dodge color-burn hue saturation color luminosity'),
  ...sharesOfModes(0.55, 'overlay hard-light'),
  ...sharesOfModes(0.85, 'exclusion'),
  ...Object.entries({ multiply: 0.75, screen: 1, difference: 0.72 }).flatMap(([blend, goal]) => {
    const [work] = sharesOfModes(goal, blend);
    const runs = info().available.includes('avx2');
    return runs ? { ...work, name: `AVX2, ${work.name}`, backends: ['avx2'] } : [];
  }),
  ...EDITOR_WORKS,
  ...FILTER_WORKS,
  ...['multiply', 'screen', 'overlay'].map((blend) =>
    share(`straight ${blend} on RGB`, 0.45, onPhoto({ blend })),
  ),
  share('16-bit straight on straight', 0.17, deep(16)),
  share('float straight on straight', 0.17, deep(32)),
  share('straight on RGB, linear', 0.06, onPhoto({}), { linear: true }),
  bulk(
    'multiplyAlpha',
    0.9,
    () => hd(2, S),
    (image) => multiplyAlpha(image, 0.6),
  ),
  bulk('premultiply', 0.9, () => hd(2, S), premultiply),
  bulk('unpremultiply', 0.6, () => hd(2, P), unpremultiply),
  overlay(P),
  overlay(S),
  {
    name: '8 layers in one call at 6000×4000',
    goals: { 'eight calls': 1.25 },
    own: true,
    setUp: eightLayers,
  },
  { name: '10,000 sprites of 32×32 in one call', goals: { pixman: 1 }, setUp: sprites },
  twoThreads(HD, P, 'soft-light', 1.6),
  twoThreads(HD, P, 'source-over', 1),
  // The smallest jobs that are shared out.
  twoThreads([1160, 1160], P, 'source-over', 1),
  twoThreads([1800, 1800], P, 'clear', 1),
  twoThreads([6000, 4000], P, 'source-over', 1),
  {
    ...single('TypeScript, straight on straight', { sharp: 1.5, Jimp: 10 }, pair(S, S)),
    backends: ['ts'],
  },
  // The rest has no target, and shows what the other paths cost.
  single('straight on premultiplied BGRA', { memcpy: null }, () => [
    hd(1, S),
    convert(hd(2, P), { layout: 'bgra' }),
  ]),
  single('premultiplied on straight', { memcpy: null }, pair(P, S)),
  single('straight multiply on opaque RGBA', { memcpy: null }, onOpaque('rgba'), {
    blend: 'multiply',
  }),
  single('straight on RGB through a mask', { memcpy: null }, () => [
    ...onOpaque('rgb')(),
    { mask: opaqueImage(...HD, 3, 'gray') },
  ]),
  single('8-bit straight on 16-bit RGB', { memcpy: null }, () => [
    hd(1, S),
    convert(opaqueImage(...HD, 2, 'rgb'), { depth: 16 }),
  ]),
  single(
    '16-bit multiply',
    { memcpy: null },
    () => [1, 2].map((seed) => convert(hd(seed, S), { depth: 16 })),
    { blend: 'multiply' },
  ),
  bulk(
    'straight on straight, compositeAsync',
    null,
    () => hd(2, S),
    (image) => compositeAsync(image, { image: hd(1, S) }),
  ),
];
