import { isDeep } from '../../image/surface.js';
import { type ExifTraits, exifTraits } from '../../metadata/exif-traits.js';
import { swapsAxes } from '../../metadata/orientation.js';
import type { Image } from '../../support/image.js';
import { finishPicture } from '../codec/finish.js';
import type { EncodedFile, ImageFile } from '../codec/image-file.js';
import { convertedCopy } from '../pixels/convert.js';
import { inStrips } from '../pixels/strips.js';
import type { Container } from './container.js';
import type { PrimaryImage } from './describe.js';
import { attachmentsOf, exifOf, metadataOf } from './metadata.js';
import { toneMap } from './tone-map.js';

/**
 * What AVIF and HEIC share. `decode` gives the picture upright and in its own colours, with deep
 * samples in the high bits of 16.
 */
export function heifFile(
  file: EncodedFile,
  container: Container,
  primary: PrimaryImage,
  decode: () => Promise<Image>,
): ImageFile {
  const { width, height, hasAlpha, premultiplied, bits, sampling, profile, hdr } = primary;
  // The decoder obeys the container's turns and mirrors, which EXIF only repeats.
  const density = uprightDensity(exifTraits(exifOf(container)));
  const traits = { orientation: 1, profile, sampling, density };
  const deep = bits > 8 || hdr !== undefined;
  return {
    ...file,
    width,
    height,
    frames: 1,
    hasAlpha,
    deep,
    progressive: true,
    traits,
    attachments: attachmentsOf(file.bytes, container),
    metadata: async () => metadataOf(container),
    async read(request) {
      let image = await decode();
      await toFullScale(image, primary);
      if (premultiplied) image = { ...image, alpha: 'premultiplied' };
      if (premultiplied || (deep && !isDeep(image)))
        image = await convertedCopy(image, image.layout ?? 'rgba', deep ? 16 : 8);
      if (hdr) await toneMap(image, hdr);
      return finishPicture({ image, frames: 1 }, traits, request);
    },
  };
}

function uprightDensity({ orientation, density }: ExifTraits): ExifTraits['density'] {
  return density && swapsAxes(orientation) ? { x: density.y, y: density.x } : density;
}

/** Expands 10-bit, 12-bit and limited-range samples, so that white and opaque are full scale. */
async function toFullScale(
  image: Image,
  { bits, limitedGrey, limitedAlpha }: PrimaryImage,
): Promise<void> {
  if (!isDeep(image) && !limitedGrey && !limitedAlpha) return;
  const { data, width } = image;
  const [full, unit] = isDeep(image) ? [0xffff, 256] : [0xff, 1];
  const [color, alpha] = [limitedGrey, limitedAlpha].map((limited) =>
    Uint16Array.from({ length: full + 1 }, (_, value) => {
      if (!limited) return value | (value >> bits);
      return Math.round(full * Math.min(Math.max((value / unit - 16) / 219, 0), 1));
    }),
  );
  const step = image.layout === 'rgba' ? 4 : 3;
  await inStrips(image, (top, rows) => {
    for (let i = top * width * step; i < (top + rows) * width * step; i += step) {
      for (let c = 0; c < 3; c++) data[i + c] = color[data[i + c]];
      if (step === 4) data[i + 3] = alpha[data[i + 3]];
    }
  });
}
