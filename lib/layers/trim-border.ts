// Cuts a picture's empty border, before the picture is sized.
import { bounds } from '../composite/area.js';
import type { ImageFile } from '../formats/codec/image-file.js';
import type { Picture } from '../formats/codec/picture.js';
import { pixelsAsFile } from '../formats/decode.js';
import { convertedCopy } from '../formats/pixels/convert.js';
import { framesOf, mapFrames } from '../formats/pixels/frames.js';
import { scaledSize, scalePixels } from '../formats/pixels/scale.js';
import type { Size } from '../formats/pixels/strips.js';
import { fromPixels, isDeep } from '../formats/sharp/raw.js';
import { type Rectangle, view } from '../image/view.js';
import type { Image } from '../support/image.js';
import { type Artwork, frameSize, once, rgbaBytes, shared } from './artwork.js';
import type { LayerContext } from './context.js';
import { fileArtwork, type Openable, type Sizing, scaleOf } from './file-artwork.js';

// How many levels a border of one colour may vary by, as it does in a JPEG.
const TOLERANCE = 10;
// An SVG's shape is found at this size, since an icon's own few pixels would tell it only roughly.
const SVG_SURVEY = 1024;
// A small shape on a large page is not worth drawing the page any larger than this.
const MOST_SVG_PIXELS = 1 << 26;

/** The picture without its border. It is kept at full size, for a batch that needs many sizes. */
export function trimmed(source: Openable, sizing: Sizing, context: LayerContext): Openable {
  const { animate } = sizing;
  const at = (size: Partial<Size>): Promise<Picture> =>
    shared(cut(fileArtwork(source, { ...size, animate }, context)), context);

  /** Draws an SVG so large that what is left of it need not be enlarged. */
  async function drawn(file: ImageFile): Promise<Picture> {
    const longer = file.width >= file.height ? 'width' : 'height';
    const longest = Math.floor(Math.sqrt(Math.min(MOST_SVG_PIXELS, context.maxPixels)));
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
  return { version: source.version && `trimmed ${source.version}`, open };
}

function cut({ key, measure, make }: Artwork): Artwork {
  return {
    key: key && `cut ${key}`,
    async measure() {
      const own = await measure();
      // The search makes two copies.
      return { ...own, bytes: own.bytes + 2 * rgbaBytes(own) };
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
  const pipeline = await fromPixels(image);
  const scale = isDeep(image) ? 257 : 1;
  const [r, g, b, alpha = 255] = Array.from(data.subarray(0, count), (value) => value / scale);
  const background = clear ? '#0000' : { r, g, b, alpha: alpha / 255 };
  // sharp trims first, and takes no picture under 3×3. With a margin of border, a result of the
  // whole size can only mean that it found nothing.
  const margined = (clear ? pipeline.extractChannel('alpha') : pipeline).extend({
    top: 1,
    left: 1,
    bottom: 1,
    right: 1,
    background,
  });
  const { data: samples, info: raw } = await margined
    .toColourspace(clear ? 'b-w' : 'srgb')
    .raw()
    .toBuffer({ resolveWithObject: true });
  const bordered: Image = { ...raw, data: samples, layout: clear ? 'gray' : layout };
  const { info } = await (await fromPixels(bordered))
    .trim({ threshold: clear ? 0 : TOLERANCE, lineArt: true })
    .raw()
    .toBuffer({ resolveWithObject: true });
  if (info.width > width) return undefined;
  const { trimOffsetLeft = 0, trimOffsetTop = 0 } = info;
  return {
    left: -trimOffsetLeft - 1,
    top: -trimOffsetTop - 1,
    width: info.width,
    height: info.height,
  };
}
