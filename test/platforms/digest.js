// One digest over every operator, layout, alpha mode and depth. It uses nothing but the library
// and Web Crypto, so that it runs unchanged in a browser.

const OPERATORS = `clear copy destination source-over destination-over source-in destination-in
  source-out destination-out source-atop destination-atop xor plus-lighter multiply screen overlay
  darken lighten color-dodge color-burn hard-light soft-light difference exclusion hue saturation
  color luminosity linear-burn linear-dodge vivid-light linear-light pin-light hard-mix subtract
  divide darker-color lighter-color`.split(/\s+/);
const CHANNELS = { rgba: 4, bgra: 4, argb: 4, abgr: 4, rgb: 3, bgr: 3, gray: 1, 'gray-alpha': 2 };
const ARRAYS = { 8: Uint8Array, 16: Uint16Array, 32: Float32Array };
const FORMATS = [8, 16, 32].flatMap((depth) =>
  Object.entries(CHANNELS).flatMap(([layout, channels]) =>
    ['straight', 'premultiplied']
      .slice(0, channels % 2 ? 1 : 2)
      .map((alpha) => ({ layout, alpha, depth })),
  ),
);

// Two of the widest vectors and a tail.
const WIDTH = 37;

function generator(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state >>> 8;
  };
}

/** Noise in which a quarter of the samples are 0 or full, where kernels take short cuts. */
function noise(next, { layout, alpha, depth }, width, height) {
  const channels = CHANNELS[layout];
  const data = new ARRAYS[depth](width * height * channels);
  const full = depth === 8 ? 255 : 65535;
  const alphaAt = layout.startsWith('a') ? 0 : channels - 1;
  const sample = () => {
    const bits = next();
    return [0, full][bits >>> 21] ?? bits & full;
  };
  for (let pixel = 0; pixel < data.length; pixel += channels) {
    const samples = Array.from({ length: channels }, sample);
    const ceiling = alpha === 'premultiplied' ? samples[alphaAt] : full;
    samples.forEach((value, i) => {
      const stored = i === alphaAt ? value : Math.floor((value * ceiling) / full);
      data[pixel + i] = depth === 32 ? stored / full : stored;
    });
  }
  return { data, width, height, layout, alpha };
}

const copyOf = (image) => ({ ...image, data: image.data.slice() });

async function sha256(arrays) {
  const bytes = new Uint8Array(arrays.reduce((sum, array) => sum + array.byteLength, 0));
  let at = 0;
  for (const { buffer, byteOffset, byteLength } of arrays) {
    bytes.set(new Uint8Array(buffer, byteOffset, byteLength), at);
    at += byteLength;
  }
  const hash = new Uint8Array(await crypto.subtle.digest('SHA-256', bytes));
  return Array.from(hash, (byte) => byte.toString(16).padStart(2, '0')).join('');
}

function everyPairing({ composite }, blend, seed) {
  const next = generator(seed);
  const [targets, sources, masks] = [0, 1, 2].map(() =>
    FORMATS.map((format) => noise(next, format, WIDTH, 1)),
  );
  const results = [];
  const draw = (target, layer, linear) =>
    results.push(composite(copyOf(target), { ...layer, blend }, { linear }).data);
  for (const target of targets) {
    for (const image of sources) {
      // The fast kernels are the 8-bit ones, so each of their variants gets every pairing.
      const bytes = target.data instanceof Uint8Array && image.data instanceof Uint8Array;
      for (const variant of bytes ? [0, 1, 2, 3] : [next() >>> 22]) {
        const opacity = variant === 0 ? 1 : (next() % 1000) / 999;
        const mask = variant === 2 ? masks[next() % masks.length] : undefined;
        draw(target, { image, opacity, mask }, variant === 3);
      }
    }
    draw(target, { color: '#c8641e99' }, false);
  }
  return results;
}

function conversions({ convert, multiplyAlpha, premultiply, unpremultiply, ColorUtils }) {
  const next = generator(101);
  const images = FORMATS.map((format) => noise(next, format, WIDTH, 2));
  const withAlpha = images.filter(({ layout }) => CHANNELS[layout] % 2 === 0);
  const words = Uint32Array.from({ length: WIDTH }, () => next() * 251);
  return [
    ...images.flatMap((image) => FORMATS.map((format) => convert(image, format).data)),
    ...withAlpha.flatMap((image) => [
      premultiply(copyOf(image)).data,
      unpremultiply(copyOf(image)).data,
      multiplyAlpha(copyOf(image), 0.37).data,
      multiplyAlpha(copyOf(image), 1.9).data,
    ]),
    ...ColorUtils.multiplyAllAlpha([words], 0.37),
  ];
}

/** Transforms, clipping, groups that are not isolated and luminance masks, on every format. */
function editing({ composite }) {
  const next = generator(103);
  const pick = (choices) => choices[next() % choices.length];
  const picture = () => noise(next, pick([pick(FORMATS), ...FORMATS.slice(0, 4)]), 23, 11);
  // Engines differ in their sines, so the matrices have none.
  const entry = (most) => (((next() % 2001) - 1000) / 1000) * most;
  return FORMATS.flatMap((format) =>
    [0.2, 0.9, 3].map((scale) => {
      const layer = () => ({
        image: picture(),
        transform: [entry(scale), entry(scale), entry(scale), entry(scale), 18 + entry(9), 4.5],
        filter: pick(['bilinear', 'bilinear', 'nearest']),
        blend: pick(['source-over', 'copy', pick(OPERATORS)]),
      });
      const selection = { mask: picture(), maskMode: 'luminance', opacity: 0.8, left: 7 };
      return composite(noise(next, format, WIDTH, 9), [
        layer(),
        { ...layer(), mask: picture() },
        { ...layer(), clip: true },
        { layers: [layer(), { image: picture(), blend: 'divide' }], isolate: false, ...selection },
      ]).data;
    }),
  );
}

/** Blurs, backdrops and perspective, on every format. */
function filters({ composite }) {
  const next = generator(104);
  const pick = (choices) => choices[next() % choices.length];
  const picture = (side) => noise(next, pick([pick(FORMATS), ...FORMATS.slice(0, 4)]), side, side);
  const near = (x, y) => [x + (next() % 1000) / 100, y + (next() % 1000) / 250];
  const corners = () => [near(-2, -2), near(27, -2), near(27, 17), near(-2, 17)];
  return FORMATS.map(
    (format) =>
      composite(noise(next, format, WIDTH, 19), [
        { image: picture(23), blur: pick([0.6, 2, 7.3]), left: 5, top: -3 },
        { backdrop: { blur: pick([1.1, 4, 30]) }, mask: picture(15), left: 3 },
        { backdrop: { pixelate: pick([2, 5]) }, left: 21, top: -1, opacity: 0.7 },
        { image: picture(pick([11, 50, 90])), corners: corners(), opacity: 0.6 },
        { image: picture(9), corners: corners(), filter: 'nearest', blend: 'multiply' },
      ]).data,
  );
}

/** Large enough to be shared among threads, on the event loop and off it. */
export async function largeImage({ composite, compositeAsync, createImage }) {
  const next = generator(102);
  const tile = (format) => ({ image: noise(next, format, 67, 13), tile: true, left: -5, top: 3 });
  const layers = [tile(FORMATS[0]), { ...tile(FORMATS[3]), blend: 'overlay', opacity: 0.6 }];
  const blank = () => createImage(1031, 517, { fill: '#20406080' });
  return sha256([composite(blank(), layers).data, (await compositeAsync(blank(), layers)).data]);
}

/** The digest on the current back end, and its parts, which tell where two digests differ. */
export async function digest(library) {
  const parts = {};
  for (const [i, blend] of OPERATORS.entries()) {
    parts[blend] = await sha256(everyPairing(library, blend, i + 1));
  }
  parts.conversions = await sha256(conversions(library));
  parts.editing = await sha256(editing(library));
  parts.filters = await sha256(filters(library));
  parts.large = await largeImage(library);
  return { value: await sha256([new TextEncoder().encode(JSON.stringify(parts))]), parts };
}
