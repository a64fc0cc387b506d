import { xmpFrom } from '../../metadata/limits.js';
import { asBuffer } from '../../metadata/text.js';
import type { Attachment, Metadata } from '../../metadata/types.js';
import { attached } from '../codec/image-file.js';
import { readBoxes } from './boxes.js';
import type { Container, Item } from './container.js';
import { auxTypeOf, referencedIds } from './describe.js';

export const XMP_TYPE = 'application/rdf+xml';

const C2PA_UUID = 'd8fec3d61b0e483c92975828877ec481';
const MAX_EXTENTS = 16;

export function exifOf(container: Container): Buffer | undefined {
  const block = itemData(container, ({ type }) => type === 'Exif');
  // It starts with the distance to the TIFF header.
  return block && block.length > 4 ? block.subarray(4 + block.readUInt32BE()) : undefined;
}

export function metadataOf(container: Container): Metadata {
  const xmp = itemData(container, ({ contentType }) => contentType === XMP_TYPE);
  return { exif: exifOf(container), ...xmpFrom(xmp) };
}

export function attachmentsOf(file: Uint8Array, { items }: Container): Attachment[] {
  const top = readBoxes(asBuffer(file));
  return attached({
    'gain map': [...items.values()].some(
      (item) => item.type === 'tmap' || auxTypeOf(item).includes('aux:hdrgainmap'),
    ),
    video: top.some(({ type }) => type === 'mpvd'),
    credentials: top.some(
      ({ type, body }) => type === 'uuid' && body.toString('hex', 0, 16) === C2PA_UUID,
    ),
  });
}

/** A gain map has XMP of its own, so only what describes the primary picture counts. */
function itemData(
  { items, primary }: Container,
  wanted: (item: Item) => boolean,
): Buffer | undefined {
  const item = [...items.values()].find(
    (each) => wanted(each) && referencedIds(each, 'cdsc').includes(primary),
  );
  if (!item) return undefined;
  const { extents } = item;
  return extents.length === 1 ? asBuffer(extents[0]) : Buffer.concat(extents.slice(0, MAX_EXTENTS));
}
