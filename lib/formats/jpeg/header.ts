import { asBuffer } from '../../metadata/text.js';
import type { EncodedFile } from '../codec/image-file.js';
import type { Sampling } from '../codec/picture.js';
import { damaged, unsupported } from '../refusals.js';
import { END_OF_IMAGE, isFrame, nextSegment, type Segment, START_OF_SCAN } from './markers.js';

export interface Component {
  readonly id: number;
  /** Blocks across and down in each unit of the picture. */
  readonly across: number;
  readonly down: number;
}

export interface Frame {
  /** As stored. */
  readonly width: number;
  readonly height: number;
  readonly components: readonly Component[];
  readonly progressive: boolean;
  readonly arithmetic: boolean;
}

/** All that comes before the first scan's pixels. */
export interface JpegHeader {
  readonly frame: Frame;
  readonly segments: readonly Segment[];
}

const JPEG_LS = 0xf7;
const HIERARCHY = 0xde;
export const LONGEST_SIDE = 65_500;
// Enough for 4 GB of metadata.
const MAX_SEGMENTS = 0x10000;

/** `whole` is false if the bytes end before the first scan or the end marker. */
export function segmentsBeforePixels(bytes: Buffer): { segments: Segment[]; whole: boolean } {
  const segments: Segment[] = [];
  for (let at = 2; segments.length < MAX_SEGMENTS; ) {
    const found = nextSegment(bytes, at);
    if (!found) break;
    segments.push(found);
    if (found.marker === START_OF_SCAN || found.marker === END_OF_IMAGE) {
      return { segments, whole: true };
    }
    at = found.end;
  }
  return { segments, whole: false };
}

/** An open JPEG carries its header, since several stages of a job ask for it. */
export function readJpegHeader(file: EncodedFile & { readonly header?: JpegHeader }): JpegHeader {
  return file.header ?? parseHeader(file);
}

function parseHeader({ label, bytes }: EncodedFile): JpegHeader {
  const { segments, whole } = segmentsBeforePixels(asBuffer(bytes));
  let frame: Frame | undefined;
  for (const found of segments) {
    const { marker } = found;
    if (marker === JPEG_LS) throw unsupported(label, 'it is a JPEG-LS file');
    if (marker === HIERARCHY) throw unsupported(label, 'it is a hierarchical JPEG');
    if (marker === END_OF_IMAGE) throw damaged(label, 'it ends before its pixels');
    if (isFrame(marker)) frame ??= readFrame(label, found);
  }
  if (!whole && segments.length < MAX_SEGMENTS) throw damaged(label, 'it is cut short');
  if (!whole) throw damaged(label, `its header has more than ${MAX_SEGMENTS} segments`);
  if (!frame) throw damaged(label, 'it does not state its size');
  return { frame, segments };
}

function readFrame(label: string, { marker, body }: Segment): Frame {
  const count = body[5];
  const corrupt = (): Error => damaged(label, 'its frame header is corrupt');
  if (!count || body.length !== 6 + 3 * count) throw corrupt();
  const [precision, height, width] = [body[0], body.readUInt16BE(1), body.readUInt16BE(3)];
  const components = Array.from({ length: count }, (_, i) => {
    const [id, factors] = body.subarray(6 + 3 * i);
    return { id, across: factors >> 4, down: factors & 15 };
  });
  const factors = components.flatMap(({ across, down }) => [across, down]);
  if (width === 0 || factors.some((factor) => factor < 1 || factor > 4)) throw corrupt();
  const features: readonly [boolean, string][] = [
    [(marker & 4) !== 0, 'it is a hierarchical JPEG'],
    [(marker & 3) === 3, 'it is a lossless JPEG'],
    [precision === 12, 'it is a 12-bit JPEG'],
    [count === 2 || count > 4, `it is a JPEG with ${count} channels`],
    [height === 0, 'it states its height only after its pixels (DNL)'],
    [
      Math.max(width, height) > LONGEST_SIDE,
      `it is a JPEG with a side over ${LONGEST_SIDE} pixels`,
    ],
  ];
  const lacking = features.find(([present]) => present);
  if (lacking) throw unsupported(label, lacking[1]);
  if (precision !== 8) throw corrupt();
  const [progressive, arithmetic] = [(marker & 3) === 2, (marker & 8) !== 0];
  return { width, height, components, progressive, arithmetic };
}

/** A sampling with no usual name gets that of one with no less chroma. Grey has none. */
export function samplingOf({ components }: Frame): Sampling | undefined {
  if (components.length < 3) return undefined;
  const [luma, first, second] = components;
  const across = luma.across / Math.max(first.across, second.across);
  const down = luma.down / Math.max(first.down, second.down);
  if (down >= 2) return across >= 2 ? '4:2:0' : '4:4:0';
  return across === 4 ? '4:1:1' : across >= 2 ? '4:2:2' : '4:4:4';
}
