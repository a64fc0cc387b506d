import type { ColorLike } from '../color/color-like.js';
import type { Image } from '../support/image.js';
import type { Blend } from './operators.js';
import type { Gravity } from './placement.js';

/** What compositing reads of an `AlphaComposite`. */
export interface CompositeRule {
  /** Java's number for a Porter-Duff rule, from 1 to 12. */
  getRule(): number;
  /** From 0 to 1. */
  getAlpha(): number;
}

/** What a mask's level is, as in CSS: its alpha, or its grey level times its alpha. */
export type MaskMode = 'alpha' | 'luminance';

/** How a transformed layer is sampled: smoothly, or with square pixels. */
export type Filter = 'bilinear' | 'nearest';

/** A filter for what lies under a layer. It has one of the two keys. */
export interface Backdrop {
  /** The standard deviation, from 0 to 1000 pixels. */
  blur?: number;
  /** The side of square cells, from 1 to 32768 pixels. Each takes the mean of its pixels. */
  pixelate?: number;
}

/** Something to draw. It has one of `image`, `color` and `layers`, or only a `backdrop`. */
export interface Layer {
  /** Pixels of any layout and depth. */
  image?: Image;
  /** A filled rectangle. */
  color?: ColorLike;
  /** A group: these are drawn on transparency, and the result is drawn as one layer. */
  layers?: Layer | readonly Layer[];
  /** Of a colour, a group or a lone backdrop, in pixels. Default: the mask's, or else the destination's. */
  width?: number;
  /** As `width`. */
  height?: number;
  /**
   * How the layer mixes with what is below. An `AlphaComposite`'s alpha multiplies `opacity`.
   * Default `'source-over'`.
   */
  blend?: Blend | CompositeRule;
  /** From 0 to 1. Default 1. */
  opacity?: number;
  /** Has the layer's size. Its alpha counts, or its grey level if it has no alpha. */
  mask?: Image;
  /** What counts of the mask. Default: its alpha if it has one, and else its grey level. */
  maskMode?: MaskMode;
  /** The edge or corner that the layer keeps to. Default `'northwest'`. */
  gravity?: Gravity;
  /** Pixels in from the edges that `gravity` names. Default 0. */
  margin?: number;
  /** Whole pixels to the right, added last. Default 0. */
  left?: number;
  /** Whole pixels down, added last. Default 0. */
  top?: number;
  /**
   * `[a, b, c, d, e, f]`, as a canvas's `setTransform` takes them. It places the layer with its mask,
   * in place of `gravity`, `margin`, `left` and `top`. A matrix with no inverse draws nothing.
   */
  transform?: readonly number[] | Float32Array | Float64Array;
  /**
   * Four `[x, y]` points for the layer's corners, clockwise from the top left. They place it in
   * perspective, in place of `transform` and the keys that it replaces, and must make a convex shape.
   */
  corners?: readonly (readonly number[])[];
  /** How `transform` and `corners` sample the layer. Default `'bilinear'`. */
  filter?: Filter;
  /**
   * Blurs the layer after its mask, and spreads it past its rectangle. It is the standard deviation,
   * as in CSS, from 0 to 1000 of the layer's pixels. Default 0.
   */
  blur?: number;
  /**
   * Filters what lies under the layer's rectangle, through its mask and opacity, before the layer is
   * drawn. It reads only that rectangle, mirrored at its edges.
   */
  backdrop?: Backdrop;
  /** Repeats the layer over the destination, with one copy at its position. Default `false`. */
  tile?: boolean;
  /**
   * Treats the layer as transparent outside its rectangle, as canvas and sharp do. Default `false`.
   */
  unbounded?: boolean;
  /**
   * Photoshop's clipping mask: the layer blends onto the colours of the nearest layer below that has
   * no `clip`, and shows only where that one does. Default `false`.
   */
  clip?: boolean;
  /**
   * With `false`, a group's layers blend with what lies below it, and its opacity and mask mix that
   * result with what was there. Such a group takes no `blend` or `tile`. Default `true`.
   */
  isolate?: boolean;
  /** With `false`, the layer is skipped, as are those clipped to it. Default `true`. */
  visible?: boolean;
  /** What errors call the layer. */
  name?: string;
}
