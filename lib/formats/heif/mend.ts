// Changes to a file, so that libheif decodes it as browsers do.
import type { EncodedFile } from '../codec/image-file.js';
import { damaged } from '../refusals.js';
import { type Container, type Item, parsing } from './container.js';
import { alphaItemOf, FULL_RANGE, isNclx, type PrimaryImage, RANGE_AT } from './describe.js';
import { writeContainer } from './write-container.js';

// Tiles may share their data, but not so often that a copy would dwarf the file.
const MAX_GROWTH = 2 ** 26;

/** The file's bytes, or a copy that says the same in a way that libheif follows. */
export function mended(
  { label, bytes }: EncodedFile,
  container: Container,
  { limitedGrey }: PrimaryImage,
): Uint8Array {
  const picture = container.items.get(container.primary) as Item;
  const alpha = alphaItemOf(container);
  // Older versions of libavif turn, mirror and crop only the colours, and mean the alpha too.
  const alphaLacksTransforms =
    alpha && transformsOf(alpha).length === 0 && transformsOf(picture).length > 0;
  if (!alphaLacksTransforms && !limitedGrey) return bytes;

  const items = new Map(container.items);
  if (alphaLacksTransforms) {
    items.set(alpha.id, { ...alpha, properties: [...alpha.properties, ...transformsOf(picture)] });
  }
  let size = 0;
  for (const [id, item] of items) {
    if (limitedGrey) items.set(id, inFullRange(item));
    for (const { length } of item.extents) size += length;
  }
  if (size > bytes.length + MAX_GROWTH) throw damaged(label, 'its parts overlap');
  return parsing(label, () => writeContainer({ ...container, items }));
}

function transformsOf({ properties }: Item): Item['properties'] {
  return properties.filter(({ type }) => type === 'clap' || type === 'irot' || type === 'imir');
}

/** libheif ignores the range of grey, so we expand it. This stops a later version doing so too. */
function inFullRange(item: Item): Item {
  const properties = item.properties.map((property) => {
    if (!isNclx(property)) return property;
    const body = Buffer.concat([property.body], RANGE_AT + 1);
    body[RANGE_AT] = FULL_RANGE;
    return { ...property, body };
  });
  return { ...item, properties };
}
