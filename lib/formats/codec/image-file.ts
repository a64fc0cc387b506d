import type { Metadata } from '../../metadata/metadata.js';
import type { Attachment } from '../../metadata/types.js';
import type { Warning } from '../../support/warnings.js';
import type { Scale } from '../pixels/geometry.js';
import type { FileFormat } from './file-format.js';
import type { Picture, Traits } from './picture.js';

/** A format that can be read. */
export type ReadableFormat = FileFormat['name'] | 'heic' | 'bmp' | 'svg';

export interface EncodedFile {
  /** What messages call it. */
  readonly label: string;
  readonly bytes: Uint8Array;
}

export interface ReadRequest {
  /** Every frame of an animation, and not only the first. */
  readonly allFrames?: boolean;
  /** Of each upright frame. */
  readonly scale?: Scale;
  /** Leaves the values in `traits.profile`, where they would be converted to sRGB. */
  readonly ownColors?: boolean;
}

/** A file whose header has been read. The caller checks its size against the limits. */
export interface ImageFile extends EncodedFile {
  /** Absent for pixels that came from no file. */
  readonly format?: ReadableFormat;
  /** As viewed, of the first frame or page. */
  readonly width: number;
  readonly height: number;
  /** Frames of an animation, or pages of a document without its previews. */
  readonly frames: number;
  readonly hasAlpha: boolean;
  /** Is read as 16 bits. */
  readonly deep: boolean;
  /** Is stored in several passes, so that decoding any part holds all of it. */
  readonly progressive?: boolean;
  readonly traits: Traits;
  /** Why `preserve` cannot keep this file's pixels, as a phrase such as "it is a lossy WebP". */
  readonly unpreservable?: string;
  /** What may be drawn otherwise than the file means. */
  readonly warnings?: readonly Warning[];
  /** What the file holds besides its picture, which an output that is encoded anew loses. */
  readonly attachments?: readonly Attachment[];
  /** Set if the addon's pass can decode it. `read` then serves only if the addon declines. */
  readonly native?: boolean;
  /** As found, previews and all. */
  metadata(): Promise<Metadata>;
  /** Decodes to upright, tight, straight RGB or RGBA of 8 or 16 bits, which the caller owns. */
  read(request: ReadRequest): Promise<Picture>;
  /** Only of a document, whose pages differ in size and traits. `read` gives the first. */
  page?(index: number): Promise<ImageFile>;
}

export interface Reader {
  /** Judges by the first bytes. */
  matches(bytes: Uint8Array): boolean;
  open(file: EncodedFile): Promise<ImageFile>;
}

/** Those of the attachments that a reader has found. */
export function attached(found: Partial<Record<Attachment, boolean>>): Attachment[] {
  return (Object.keys(found) as Attachment[]).filter((kind) => found[kind]);
}

export function hasSignature(bytes: Uint8Array, signature: string, at = 0): boolean {
  return [...signature].every((character, i) => bytes[at + i] === character.charCodeAt(0));
}
