import type { AlphaMode, Layout } from '../support/image.js';

/** Where each channel sits in a pixel. Grey has r = g = b; `a` is -1 without alpha. */
export interface Channels {
  readonly name: Layout;
  /** The layout's number in native/core/surface.h. */
  readonly id: number;
  readonly count: 1 | 2 | 3 | 4;
  readonly r: number;
  readonly g: number;
  readonly b: number;
  readonly a: number;
}

export const CHANNELS: Readonly<Record<Layout, Channels>> = {
  rgba: { name: 'rgba', id: 0, count: 4, r: 0, g: 1, b: 2, a: 3 },
  bgra: { name: 'bgra', id: 1, count: 4, r: 2, g: 1, b: 0, a: 3 },
  argb: { name: 'argb', id: 2, count: 4, r: 1, g: 2, b: 3, a: 0 },
  abgr: { name: 'abgr', id: 3, count: 4, r: 3, g: 2, b: 1, a: 0 },
  rgb: { name: 'rgb', id: 4, count: 3, r: 0, g: 1, b: 2, a: -1 },
  bgr: { name: 'bgr', id: 5, count: 3, r: 2, g: 1, b: 0, a: -1 },
  gray: { name: 'gray', id: 6, count: 1, r: 0, g: 0, b: 0, a: -1 },
  'gray-alpha': { name: 'gray-alpha', id: 7, count: 2, r: 0, g: 0, b: 0, a: 1 },
};

export const LAYOUTS: ReadonlyMap<string, Channels> = /* @__PURE__ */ new Map(
  /* @__PURE__ */ Object.entries(CHANNELS),
);

/** The usual layout of 1 to 4 channels, at index 0 to 3. */
export const LAYOUT_BY_COUNT: readonly Layout[] = ['gray', 'gray-alpha', 'rgb', 'rgba'];

export const ALPHA_MODES: ReadonlyMap<string, AlphaMode> = /* @__PURE__ */ new Map([
  ['straight', 'straight'],
  ['premultiplied', 'premultiplied'],
]);

/** The largest width or height. */
export const MAX_SIDE = 2 ** 24;

/** The most bytes that one image may span. */
export const MAX_BYTES = 2 ** 32;
