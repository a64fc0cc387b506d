import type { ColorLike } from '../color/color-like.js';
import type { CompositeRule, Layer } from '../composite/layer.js';
import type { Blend } from '../composite/operators.js';
import type { Format } from '../formats/codec/file-format.js';
import type { Chroma } from '../formats/codec/picture.js';
import type { Filter } from '../formats/pixels/geometry.js';
import type { KeepMetadata } from '../metadata/types.js';
import type { CheckedInput, Input } from '../storage/source.js';
import type { InputStream } from '../storage/stream.js';
import type { Image } from '../support/image.js';
import type { Crop, Focus } from './crop.js';
import type { Corners, JobBackdrop } from './effects.js';
import type { Extend } from './extend.js';
import type { Length } from './length.js';
import type { Resize } from './resize.js';
import type { CheckedShadow, Shadow } from './shadow.js';
import type { CheckedTextKeys, TextKeys } from './text-keys.js';

export type { Extend, Length, Shadow };

type SharedKeys = Pick<Layer, 'opacity' | 'gravity' | 'unbounded'>;

/**
 * Something that a job draws. It has one of `input`, `color`, `text` and `layers`, or only a
 * `backdrop`. Names such as `'top-left'` may be in any letter case.
 */
export interface JobLayer extends SharedKeys, TextKeys {
  /** A picture: a file's path or bytes, or pixels. */
  input?: Input | Image;
  /** A filled rectangle, or the colour of `text` (default white). It may be a CSS gradient. */
  color?: ColorLike;
  /** A group: these are drawn on transparency, and the result is drawn as one layer. */
  layers?: JobLayer | readonly JobLayer[];
  /** A picture that hides parts of the layer. It is stretched to the layer's size. */
  mask?: Input | Image;
  /** What counts in `mask`. Default: its alpha, or its grey level if it has no alpha. */
  maskMode?: 'alpha' | 'luminance';
  /**
   * How the layer mixes with what is below. An `AlphaComposite`'s alpha multiplies `opacity`.
   * Default `'source-over'`.
   */
  blend?: Blend | CompositeRule;
  /** Shows the layer only within the nearest one below that has no `clip`. Default `false`. */
  clip?: boolean;
  /** With `false`, a group's layers blend with what lies below the group. Default `true`. */
  isolate?: boolean;
  /** With `false`, the layer is skipped and its files are not opened. Default `true`. */
  visible?: boolean;
  /** What errors and warnings call the layer. */
  name?: string;
  /** The part of a picture to use. It is cut first, and percentages are of the picture. */
  crop?: Crop;
  /**
   * Cuts a picture's transparent border, or one of its corner's colour, before sizing. Default
   * `false`.
   */
  trim?: boolean;
  /**
   * Drawn under the layer, from its alpha. `true` is a soft dark halo, and a colour tints that.
   * Default `false`.
   */
  shadow?: boolean | ColorLike | Shadow;
  /**
   * Repeats the layer over the base, with one copy at its position. With `'rotated'`, the grid turns
   * with `rotate`, and each row is shifted by half a copy. Default `false`.
   */
  tile?: boolean | 'rotated';
  /**
   * Scales a picture, whose shape is kept unless `height` is given too. Text wraps at it. Default:
   * the picture's own, a colour's mask's, or else the base's.
   */
  width?: Length;
  /** Scales a picture. Text is made smaller until it fits. */
  height?: Length;
  /**
   * How a picture takes both `width` and `height`: `'fill'` stretches it, `'contain'` shrinks the
   * layer to its shape, and `'cover'` crops it. Default `'fill'`.
   */
  fit?: 'fill' | 'contain' | 'cover';
  /**
   * The point that `'cover'` keeps as near the centre as it can, as shares of the picture's width and
   * height from 0 to 1. Default `[0.5, 0.5]`.
   */
  focus?: Focus;
  /** `'nearest'` is for pixel art. Default `'lanczos'`. */
  filter?: Filter;
  /** Rounds the corners. A percentage is of the layer's shorter side, so 50% makes a circle. Default 0. */
  radius?: Length;
  /** Degrees clockwise, after sizing and masking. The bounding box is what is placed. Default 0. */
  rotate?: number;
  /**
   * In from the edges that `gravity` names. A percentage is of the base's shorter side. Default 0.
   */
  margin?: Length;
  /** To the right, added last. A percentage is of the base's width. Default 0. */
  left?: Length;
  /** Down, added last. A percentage is of the base's height. Default 0. */
  top?: Length;
  /**
   * `[a, b, c, d, e, f]`, as a canvas's `setTransform` takes them. It places the finished layer, in
   * place of `gravity`, `margin`, `left` and `top`.
   */
  transform?: Layer['transform'];
  /**
   * Four points, `[x, y]`, where the finished layer's corners go in perspective, clockwise from the
   * top left. They must make a convex shape, and replace the other keys that place a layer.
   */
  corners?: Corners;
  /**
   * Blurs the finished layer by this standard deviation, as CSS's `blur()` does. A percentage is of
   * the base's shorter side. Default 0.
   */
  blur?: Length;
  /**
   * Blurs or pixelates what lies under the layer, through its mask, radius and opacity, before the
   * layer is drawn.
   */
  backdrop?: JobBackdrop;
  /** Between the copies of a `tile`. A percentage is of the base's shorter side. Default 0. */
  gap?: Length;
  /**
   * Plays an animated `input`, of which only the first frame is drawn otherwise. Default `false`.
   */
  animate?: boolean;
}

/** A blank base, for a job that has no `input`. */
export interface Canvas {
  /** In pixels. */
  width: number;
  /** In pixels. */
  height: number;
  /** A colour or a CSS gradient. Default: transparent. */
  color?: ColorLike;
}

/** One picture to make. It has either `input` or `canvas`. */
export interface Job {
  /** The version of the job format. A job without it is always read as version 1. Default 1. */
  version?: 1;
  /** The picture to draw on: a file's path or bytes, or pixels. */
  input?: Input | Image;
  /** A blank picture to draw on, in place of `input`. */
  canvas?: Canvas;
  /** What to draw. The first is lowest. */
  layers: JobLayer | readonly JobLayer[];
  /** The file to write. Without it, the encoded bytes come back as `data`. */
  output?: string | URL;
  /**
   * In place of `output`, several results from one reading of the base. Each entry replaces some of
   * the job's keys. All are written or none, and none may replace an input.
   */
  outputs?: readonly JobOutput[];
  /**
   * The kind of file to make. Default: what the output's extension says, else the input's format,
   * else PNG.
   */
  format?: Format;
  /** From 1 to 100, for JPEG (default 90), WebP (85; 100 is lossless) and AVIF (60). */
  quality?: number;
  /**
   * Lowers `quality` as far as it must for the file to fit in this many bytes. A file that cannot
   * fit is the error `ERR_OUTPUT_TOO_LARGE`.
   */
  maxBytes?: number;
  /** Makes a JPEG progressive. With `preserve`, it keeps the same coefficients. Default `false`. */
  progressive?: boolean;
  /**
   * How much colour detail a JPEG keeps when it is encoded anew. Default: that of a JPEG input,
   * or else `'4:2:0'` below quality 95 and `'4:4:4'` from there, as for a scaled 4:2:2 photo.
   */
  chroma?: Chroma;
  /** Blends in linear light. Default `false`. */
  linear?: boolean;
  /**
   * Copies the input's EXIF, XMP and IPTC. `'no-location'` leaves out GPS, place names and serial
   * numbers, and `'copyright'` keeps only the creator, copyright, credit and terms. Default `false`.
   */
  keepMetadata?: KeepMetadata;
  /** Gives the output the input file's modification time. Default `false`. */
  keepDates?: boolean;
  /** Keeps the input's colour profile, where the result would be sRGB. Default `false`. */
  keepProfile?: boolean;
  /**
   * From JPEG to JPEG, keeps an HDR photo's gain map, which follows `crop`, `resize`, `extend` and
   * the layers. It implies `keepProfile`. Default `false`.
   */
  keepGainMap?: boolean;
  /** Changes only what the layers cover. It implies `keepGainMap`. Default `false`. */
  preserve?: boolean;
  /** The part of the upright base to use. It is cut first, and percentages are of the base. */
  crop?: Crop;
  /** Scales the base after `crop`. Layers and percentages refer to the result. */
  resize?: Resize;
  /** Adds a border after `resize`. Layers and percentages refer to the result. */
  extend?: Extend;
  /** Encoders favour speed over size. Lossless formats stay lossless. Default `false`. */
  fast?: boolean;
}

/** One of a job's `outputs`: any of the job's keys but `input`, `canvas` and `outputs`. */
export type JobOutput = Partial<Omit<Job, 'input' | 'canvas' | 'outputs'>>;

/** A `Job` as the functions take it, which needs no `layers` and may read a stream. */
export interface JobRequest extends Omit<Job, 'input' | 'layers'> {
  /** As in a `Job`, or a Node or web stream, which the option `maxInputBytes` bounds. */
  input?: Job['input'] | InputStream;
  /** As in a `Job`. Default: none. */
  layers?: LayerRequest | readonly LayerRequest[];
}

/** A `JobLayer` as the functions take it, which may read streams. */
export interface LayerRequest extends Omit<JobLayer, 'input' | 'mask' | 'layers'> {
  /** As in a `JobLayer`, or a stream. */
  input?: JobRequest['input'];
  /** As `input`. */
  mask?: JobRequest['input'];
  /** As in a `JobLayer`. */
  layers?: JobRequest['layers'];
}

export interface CheckedLayer
  extends Omit<JobLayer, keyof TextKeys | 'input' | 'mask' | 'layers'>,
    CheckedTextKeys {
  input?: CheckedInput;
  mask?: CheckedInput;
  color?: string;
  blend?: Blend;
  shadow?: CheckedShadow | false;
  layers?: readonly CheckedLayer[];
}

/** A validated copy of a job, which is plain JSON unless it holds bytes. */
export interface CheckedJob extends Omit<Job, 'input' | 'layers' | 'outputs'> {
  input?: CheckedInput;
  layers: readonly CheckedLayer[];
  output?: string;
  outputs?: readonly Partial<Omit<CheckedJob, 'input' | 'canvas' | 'outputs'>>[];
}

const FILE_KEYS = ['input', 'mask', 'fontFile'] as const;

/** A list's layers, and those of its groups at any depth. */
export function everyLayer(layers: readonly CheckedLayer[]): CheckedLayer[] {
  return layers.flatMap((layer) => (layer.layers ? [layer, ...everyLayer(layer.layers)] : layer));
}

/** A job of one output for each of a job's `outputs`, or else the job itself. */
export function variantsOf(job: CheckedJob): CheckedJob[] {
  if (!job.outputs) return [job];
  const { outputs, ...common } = job;
  return outputs.map((entry) => ({ ...common, ...entry }));
}

/** The pictures and fonts that these layers read. */
export function inputsOfLayers(layers: readonly CheckedLayer[]): CheckedInput[] {
  const inputs: CheckedInput[] = [];
  for (const layer of everyLayer(layers)) {
    for (const key of FILE_KEYS) {
      const input = layer[key];
      if (Array.isArray(input)) inputs.push(...input);
      else if (input !== undefined) inputs.push(input as CheckedInput);
    }
  }
  return inputs;
}

/** The pictures and fonts that a job reads, with its base first. */
export function inputsOf(job: CheckedJob): CheckedInput[] {
  const lists = job.outputs && new Set(job.outputs.map(({ layers }) => layers ?? job.layers));
  const ofLayers = inputsOfLayers(lists ? [...lists].flat() : job.layers);
  return job.input === undefined ? ofLayers : [job.input, ...ofLayers];
}

/** The paths that a job writes. */
export function outputsOf(job: CheckedJob): string[] {
  return (job.outputs ?? [job]).flatMap(({ output }) => output ?? []);
}

/** The paths that a job reads. */
export function filesOf(job: CheckedJob): string[] {
  return inputsOf(job).filter((input) => typeof input === 'string');
}

/** A copy of the layers, with each path changed. */
export function mapPaths(
  layers: readonly CheckedLayer[],
  change: (path: string) => string,
): CheckedLayer[] {
  const changed = (file: unknown): unknown => {
    if (Array.isArray(file)) return file.map(changed);
    return typeof file === 'string' ? change(file) : file;
  };
  return layers.map((layer) => {
    const files = FILE_KEYS.flatMap((key) => (layer[key] ? [[key, changed(layer[key])]] : []));
    const copy: CheckedLayer = { ...layer, ...Object.fromEntries(files) };
    if (layer.layers) copy.layers = mapPaths(layer.layers, change);
    return copy;
  });
}
