// Cuts a picture's empty border, before the picture is sized.

import type { ImageFile } from '../formats/codec/image-file.js';
import type { Picture } from '../formats/codec/picture.js';
import { pixelsAsFile } from '../formats/decode.js';
import { convertedCopy } from '../formats/pixels/convert.js';
import { framesOf, mapFrames } from '../formats/pixels/frames.js';
import { scaledSize } from '../formats/pixels/geometry.js';
import { scalePixels } from '../formats/pixels/scale.js';
import { inStrips } from '../formats/pixels/strips.js';
import { isDeep } from '../image/surface.js';
import { type Rectangle, view } from '../image/view.js';
import { cropOf } from '../job/crop.js';
import { bounds, type Size } from '../support/area.js';
import type { Image } from '../support/image.js';
import { once } from '../support/once.js';
import { type Artwork, frameSize, rgbaBytes, shared } from './artwork.js';
import type { LayerContext } from './context.js';
import { fileArtwork, type Openable, type Sizing, scaleOf } from './file-artwork.js';

// How many levels a border of one colour may vary by, as it does in a JPEG.
const TOLERANCE = 10;
// An SVG's shape is found at this size, since an icon's own few pixels would tell it only roughly.
const SVG_SURVEY = 1024;
// A small shape on a large page is not worth drawing the page any larger than this.
const MAX_SVG_PIXELS = 1 << 26;

/** The picture without its border. It is kept at full size, for a batch that needs many sizes. */
export function trimmed(source: Openable, sizing: Sizing, context: LayerContext): Openable {
  const { animate, crop } = sizing;
  const at = (size: Partial<Size>): Promise<Picture> =>
    shared(cut(fileArtwork(source, { ...size, animate, crop }, context)), context);

  /** Draws an SVG so large that what is left of it need not be enlarged. */
  async function drawn(file: ImageFile): Promise<Picture> {
    const part = cropOf(`the crop of ${file.label}`, crop, file) ?? file;
    const longer = part.width >= part.height ? 'width' : 'height';
    const longest = Math.floor(Math.sqrt(Math.min(MAX_SVG_PIXELS, context.maxPixels)));
    const side = Math.min(SVG_SURVEY, longest);
    const survey = await at({ [longer]: side });
    const needed = scaledSize(survey.image, scaleOf(survey.image, sizing));
    const zoom = Math.min(
      Math.max(needed.width / survey.image.width, needed.height / survey.image.height),
      longest / side,
    );
    return zoom > 1 ? at({ [longer]: Math.floor(side * zoom) }) : survey;
  }

  const open = once(async (): Promise<ImageFile> => {
    const file = await source.open();
    const sized = sizing.width || sizing.height;
    const picture = await (file.format === 'svg' && sized ? drawn(file) : at({}));
    const { image, frames } = picture;
    return {
      ...pixelsAsFile(file.label, image),
      ...frameSize(picture),
      frames,
      async read({ scale }) {
        const scaled = await scalePixels(image, frames, scale);
        return { ...picture, image: scaled === image ? await convertedCopy(image) : scaled };
      },
    };
  });
  return { version: source.version && `trimmed ${JSON.stringify(crop)} ${source.version}`, open };
}

function cut({ key, measure, make }: Artwork): Artwork {
  return {
    key: key && `cut ${key}`,
    async measure() {
      const own = await measure();
      return { ...own, bytes: own.bytes + rgbaBytes(own, own.frames) };
    },
    async make() {
      const picture = await make();
      const areas = [];
      for (const frame of framesOf(picture)) areas.push(await contentOf(frame));
      const found = areas.flatMap((each) => (each ? { ...each, x: each.left, y: each.top } : []));
      if (found.length === 0) return picture;
      // All frames lose the same border, so that nothing jumps.
      const { x: left, y: top, width, height } = bounds(found);
      const crop = (frame: Image) => convertedCopy(view(frame, { left, top, width, height }));
      return { ...picture, image: await mapFrames(picture.image, picture.frames, crop) };
    },
  };
}

/** The rectangle within the border of tight RGB or RGBA, or nothing if all is border. */
async function contentOf(image: Image): Promise<Rectangle | undefined> {
  const { data, width, height, layout } = image;
  const count = layout === 'rgba' ? 4 : 3;
  const corners = [0, width - 1, width * (height - 1), width * height - 1];
  // A transparent side has two transparent corners.
  const clear = count === 4 && corners.some((corner) => data[4 * corner + 3] === 0);
  const most = isDeep(image) ? 65535 : 255;
  const tolerance = (TOLERANCE * most) / 255;
  const shows = (pixel: number): boolean => {
    const at = count * pixel;
    if (clear) return data[at + 3] > 0;
    if (count === 4 && Math.abs(data[at + 3] - data[3]) > tolerance) return true;
    const differs = (c: number): number => Math.abs(data[at + c] - data[c]);
    const alpha = count === 4 ? data[at + 3] / most : 1;
    return alpha * Math.max(differs(0), differs(1), differs(2)) > tolerance;
  };
  let [left, top, right, bottom] = [width, height, 0, 0];
  await inStrips(image, (first, rows) => {
    for (let y = first; y < first + rows; y++) {
      let [start, end] = [0, width];
      while (start < width && !shows(y * width + start)) start++;
      if (start === width) continue;
      while (end > right && !shows(y * width + end - 1)) end--;
      [left, top, right, bottom] = [Math.min(left, start), Math.min(top, y), end, y + 1];
    }
  });
  return right > left ? { left, top, width: right - left, height: bottom - top } : undefined;
}
