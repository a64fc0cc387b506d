import type { Part } from '../../engine/addon.js';
import type { Metadata } from '../../metadata/metadata.js';
import type { Content } from '../../storage/content.js';
import type { Size } from '../../support/area.js';
import type { Image } from '../../support/image.js';
import type { Warning } from '../../support/warnings.js';
import type { PassEncoder } from '../pixels/pass.js';

/** Pixels between decoding and encoding. */
export interface Picture {
  /** Every frame, one under another. */
  readonly image: Image;
  readonly frames: number;
  /** Milliseconds, per frame. */
  readonly delays?: number[];
  /** How often an animation plays; 0 is for ever. */
  readonly loop?: number;
  /** They stay with the pixels, so that a job that finds them in the cache hears them too. */
  readonly warnings?: readonly Warning[];
}

/** How much of its colour detail a JPEG keeps. `'4:4:4'` keeps all, and `'4:2:0'` a quarter. */
export type Chroma = '4:2:0' | '4:2:2' | '4:4:4';

export type Sampling = '4:4:4' | '4:2:2' | '4:4:0' | '4:2:0' | '4:1:1';

/** What decides how a file shows and prints, besides its pixels. */
export interface Traits {
  /** As in EXIF, from 1 to 8. */
  readonly orientation: number;
  /** An ICC profile: the file's own, or one made for the colours that it names. */
  readonly profile?: Uint8Array;
  /** Pixels per inch, across and down as stored. Absent where the file does not say. */
  readonly density?: { readonly x: number; readonly y: number };
  /** Only of a format that stores chroma apart from brightness. */
  readonly sampling?: Sampling;
  /** Only of a format that comes both ways. */
  readonly lossless?: boolean;
}

/**
 * A picture to write. Its pixels are tight, straight, grey or RGB, of 8 or 16 bits, and have no
 * alpha or depth that the format lacks. They are in `traits.profile`, or else sRGB, and lie as
 * `traits.orientation` says. They may be shared, so a writer must not change them.
 */
export interface OutputPicture extends Picture {
  readonly traits: Traits;
  /** Already cleaned and chosen: all of it that the format can hold is to be written. */
  readonly metadata: Metadata;
  /** The format that the picture came in. */
  readonly cameAs?: string;
  /** With `preserve`, the file of the same format whose depth, palette and so on are to be kept. */
  readonly original?: { readonly bytes: Uint8Array; readonly page: number };
}

export interface WriteRequest {
  /** What messages call the result. */
  readonly label: string;
  readonly quality?: number;
  readonly fast?: boolean;
  readonly progressive?: boolean;
  readonly chroma?: Chroma;
  readonly signal?: AbortSignal;
}

/** What a file says about a still picture of 8 bits, whose pixels are yet to be made. */
export interface StillHeader extends Size, Pick<OutputPicture, 'traits' | 'metadata' | 'cameAs'> {
  readonly hasAlpha: boolean;
}

export interface Writer {
  /** Absent for a format that has no quality to choose. */
  readonly defaultQuality?: number;
  /** For a format that the addon's pass encodes. `wrap` makes a file of what the pass gives. */
  inPass?(
    header: StillHeader,
    request: WriteRequest,
  ): Promise<{ encoder: PassEncoder; wrap(made: Part): Content }>;
  write(picture: OutputPicture, request: WriteRequest): Promise<Content>;
  /** For a format that holds pages. Each is made when asked for, so that one is held at a time. */
  writePages?(pages: AsyncIterable<OutputPicture>, request: WriteRequest): Promise<Content>;
}
