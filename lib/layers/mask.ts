import { inStrips } from '../formats/pixels/strips.js';
import type { CheckedLayer } from '../job/job.js';
import type { Source } from '../storage/source.js';
import type { Size } from '../support/area.js';
import type { Image } from '../support/image.js';
import type { Artwork } from './artwork.js';
import type { LayerContext } from './context.js';
import { fileArtwork, type Openable, openable } from './file-artwork.js';

export interface Mask extends Pick<CheckedLayer, 'maskMode'> {
  /** As an artwork's, for any one size. */
  readonly key?: string;
  /** The mask stretched to a size. */
  at(size: Partial<Size>): Artwork;
}

export function maskFrom(source: Source, layer: CheckedLayer, context: LayerContext): Mask {
  const { filter, maskMode } = layer;
  const file = openable(source);
  const at = ({ width, height }: Partial<Size>): Artwork => {
    const art = fileArtwork(file, { width, height, filter }, context);
    return maskMode ? art : warnsIfOpaque(art, file);
  };
  return {
    key: source.version && JSON.stringify([source.version, filter, maskMode]),
    maskMode,
    at,
  };
}

/** A canvas exports a black-and-white mask with alpha, which then counts and hides nothing. */
function warnsIfOpaque({ key, measure, make }: Artwork, file: Openable): Artwork {
  return {
    key: key && `mask ${key}`,
    measure,
    async make() {
      const picture = await make();
      const { label, width, height } = await file.open();
      // A single pixel is an opacity, and no drawing.
      if (width * height === 1 || !(await hasOpaqueAlpha(picture.image))) return picture;
      const message = `the mask ${label} is wholly opaque, so it hides nothing; maskMode "luminance" (--mask-mode) uses its grey levels`;
      return {
        ...picture,
        warnings: [...(picture.warnings ?? []), { code: 'OPAQUE_MASK', message }],
      };
    },
  };
}

async function hasOpaqueAlpha(image: Image): Promise<boolean> {
  const { data, width, layout } = image;
  // Scaling can leave alpha a level short.
  const least = data.BYTES_PER_ELEMENT === 1 ? 0xfe : 0xfe00;
  let opaque = layout === 'rgba';
  await inStrips(image, (top, rows) => {
    const end = 4 * (top + rows) * width;
    for (let i = 4 * top * width + 3; opaque && i < end; i += 4) opaque = data[i] >= least;
  });
  return opaque;
}
