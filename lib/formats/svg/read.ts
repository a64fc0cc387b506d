import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { failure, machineFailure, toError } from '../../engine/errors.js';
import { yieldToEventLoop } from '../../engine/event-loop.js';
import { asBuffer } from '../../metadata/text.js';
import type { Size } from '../../support/area.js';
import { once } from '../../support/once.js';
import type { Warning } from '../../support/warnings.js';
import { type EncodedFile, hasSignature, type Reader } from '../codec/image-file.js';
import { beyondLimit, checkLimit, LIMITS } from '../codec/limits.js';
import { readHeader, sharpFile } from '../codec/sharp-reader.js';
import { type Scale, scaledSize } from '../pixels/geometry.js';
import { damaged } from '../refusals.js';
import { decoding } from '../sharp/decode-failure.js';
import { unknownReader } from '../unknown.js';
import { droppedParts, isDefinite } from './dropped.js';
import type { Finding } from './probe.js';

const GZIP = '\x1f\x8b';
const TEXT_LIMIT = 'bytes of SVG text';
const SNIFFED_BYTES = 1024;
const TAGS_PER_STEP = 4096;
// Bounds the pixels that are drawn only to be cut off.
const LONGEST_ZOOMED = 8192;

export const svgReader: Reader = {
  matches: (bytes) =>
    hasSignature(bytes, GZIP) ||
    /^\s*<(?!!doctype html|html)/i.test(textOf(bytes.subarray(0, SNIFFED_BYTES))),
  async open(file) {
    const { label } = file;
    const plain = hasSignature(file.bytes, GZIP) ? await unzipped(file) : file.bytes;
    checkLimit(label, TEXT_LIMIT, plain.length);
    // libvips does not recognise UTF-16.
    const bytes = encodingOf(plain)
      ? Buffer.from(textOf(plain).replace(/^<\?xml\s[^>]*>/, ''))
      : asBuffer(plain);
    if (!/<(?:\w{1,99}:)?svg[\s>/]/.test(bytes.toString('latin1'))) return unknownReader.open(file);
    await checkElements(label, bytes);
    const opened = sharpFile({ label, bytes }, 'svg', await readHeader({ label, bytes }));
    const dropped = once(() => decoding(label, () => droppedParts(bytes)));
    return {
      ...opened,
      async read(request) {
        const findings = await dropped();
        const lost = findings.find(isDefinite);
        if (lost) {
          const message = `${label} cannot be drawn whole: the SVG rasteriser leaves out ${lost.what}`;
          throw (lost.kind === 'font' ? machineFailure : failure)('ERR_UNSUPPORTED_IMAGE', message);
        }
        const picture = await opened.read({
          ...request,
          scale: drawnLarger(opened, request.scale),
        });
        if (findings.length === 0) return picture;
        return { ...picture, warnings: findings.map((finding) => warningOf(label, finding)) };
      },
    };
  },
};

/** For a crop, draws the whole SVG larger, or else the cropped part would be enlarged as pixels. */
function drawnLarger(page: Size, scale: Scale | undefined): Scale | undefined {
  if (!scale?.area) return scale;
  const { area, crop, ...rest } = scale;
  const size = scaledSize(page, scale);
  const [across, down] = [size.width / area.width, size.height / area.height];
  const [width, height] = [Math.round(page.width * across), Math.round(page.height * down)];
  if (Math.max(page.width, page.height) * Math.max(across, down) > LONGEST_ZOOMED) return scale;
  const left = Math.min(Math.round(area.left * across), width - size.width) + (crop?.left ?? 0);
  const top = Math.min(Math.round(area.top * down), height - size.height) + (crop?.top ?? 0);
  return { ...rest, width, height, crop: { ...size, ...crop, left, top } };
}

function warningOf(label: string, { kind, what }: Finding): Warning {
  if (kind === 'missing')
    return { code: 'SVG_MISSING_ID', message: `${label} has ${what}, so nothing is drawn there` };
  const message = `${label} may not look as it should: the SVG rasteriser may leave out ${what}`;
  return { code: 'SVG_MAY_DIFFER', message };
}

/** Limits the number of elements by counting tags, before any parser spends memory on them. */
async function checkElements(label: string, svg: Buffer): Promise<void> {
  let [tags, closing] = [0, 0];
  for (let at = svg.indexOf(0x3c); at >= 0; at = svg.indexOf(0x3c, at + 1)) {
    if (svg[at + 1] === 0x2f) closing++;
    checkLimit(label, 'SVG elements', Math.max(++tags - closing, closing));
    if (tags % TAGS_PER_STEP === 0) await yieldToEventLoop();
  }
}

async function unzipped({ label, bytes }: EncodedFile): Promise<Uint8Array> {
  try {
    return await promisify(gunzip)(bytes, { maxOutputLength: LIMITS[TEXT_LIMIT] });
  } catch (cause) {
    throw toError(cause).name === 'RangeError'
      ? beyondLimit(label, TEXT_LIMIT)
      : damaged(label, toError(cause).message, cause);
  }
}

/** Absent for the encodings that agree with ASCII. */
function encodingOf(bytes: Uint8Array): 'le' | 'be' | undefined {
  if (hasSignature(bytes, '\xff\xfe')) return 'le';
  return hasSignature(bytes, '\xfe\xff') ? 'be' : undefined;
}

function textOf(bytes: Uint8Array): string {
  const order = encodingOf(bytes);
  if (!order)
    return asBuffer(bytes)
      .toString()
      .replace(/^\ufeff/, '');
  const units = Buffer.from(bytes.subarray(2, bytes.length & ~1));
  return (order === 'be' ? units.swap16() : units).toString('utf16le');
}
