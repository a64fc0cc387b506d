import { colorProfile } from '../../../metadata/icc/write-icc.js';
import type { OutputPicture, Writer } from '../../codec/picture.js';
import { fromPixels } from '../../sharp/raw.js';
import { uint } from '../boxes.js';
import { type Container, type Item, readContainer } from '../container.js';
import { XMP_TYPE } from '../metadata.js';
import { writeContainer } from '../write-container.js';

const DEFAULT_QUALITY = 60;

export const avifWriter: Writer = {
  defaultQuality: DEFAULT_QUALITY,
  async write(picture, { label, quality = DEFAULT_QUALITY, fast }) {
    const { image, traits, cameAs } = picture;
    const halved = cameAs === 'avif' && traits.sampling === '4:2:0';
    const pipeline = await fromPixels(image);
    const bytes = await pipeline
      .avif({ quality, effort: fast ? 0 : 4, chromaSubsampling: halved ? '4:2:0' : '4:4:4' })
      .toBuffer();
    return withItems(label, bytes, picture);
  },
};

/** Adds the profile and the metadata, which sharp does not take with raw pixels. */
function withItems(label: string, bytes: Buffer, { traits, metadata }: OutputPicture): Buffer {
  const profile = colorProfile(traits.profile);
  const { exif, xmp } = metadata;
  if (!profile && !exif && !xmp) return bytes;
  const container = readContainer({ label, bytes }) as Container;
  const items = new Map(container.items);
  const add = (item: Pick<Item, 'type' | 'contentType' | 'extents'>): void => {
    const id = Math.max(...items.keys()) + 1;
    const references = [{ type: 'cdsc', to: [container.primary] }];
    items.set(id, { ...item, id, properties: [], references });
  };
  if (exif) add({ type: 'Exif', extents: [uint(4, 0), exif] });
  if (xmp) add({ type: 'mime', contentType: XMP_TYPE, extents: [Buffer.from(xmp)] });
  if (profile) {
    // HEIF puts descriptive properties before transformative ones, such as a crop.
    const body = Buffer.concat([Buffer.from('prof'), profile]);
    items.get(container.primary)?.properties.unshift({ type: 'colr', body });
  }
  return writeContainer({ ...container, items });
}
