// sharp at its best: whatever is shared is decoded once and handed over as raw pixels. The encoder
// settings are overpaint's. Unlike overpaint, it writes straight to the output's name.
import { join } from 'node:path';
import pMap from 'p-map';
import sharp from 'sharp';
import { avatars, MARK, outputAt, photos, WIDTHS } from './workloads.js';

const marks = new Map();
const decoded = new Map();

async function toRaw(pipeline) {
  const { data, info } = await pipeline.raw().toBuffer({ resolveWithObject: true });
  return { input: data, raw: { width: info.width, height: info.height, channels: info.channels } };
}

/** Marks a picture of this width, and writes it. */
async function finish({ folder, tile }, picture, width, output) {
  const { percent, opacity, quality } = MARK;
  const margin = tile ? 0 : MARK.margin;
  const placement = tile ? { tile, gravity: 'northwest' } : { gravity: 'southeast' };
  const prepare = () =>
    toRaw(
      sharp(join(folder, 'logo.png'))
        .resize(Math.round((width * percent) / 100))
        .extend({ right: margin, bottom: margin, background: '#0000' })
        .linear([1, 1, 1, opacity], [0, 0, 0, 0]),
    );
  if (!marks.has(width)) marks.set(width, prepare());
  await picture
    .composite([{ ...(await marks.get(width)), ...placement }])
    .removeAlpha()
    .jpeg({ quality })
    .toFile(output);
}

function eachPhoto(work, make) {
  const one = async ({ input, output }) => {
    const photo = sharp(input, { autoOrient: true });
    await make(photo, (await photo.metadata()).autoOrient, output);
  };
  return pMap(photos(work), one, { concurrency: work.concurrency });
}

export const watermark = (work) =>
  eachPhoto(work, (photo, { width }, output) => finish(work, photo, width, output));

export const shrink = (work) =>
  eachPhoto(work, (photo, { width, height }, output) => {
    const { side } = work;
    const scaled = Math.round((width * side) / Math.max(width, height));
    return finish(work, photo.resize(side, side, { fit: 'inside' }), scaled, output);
  });

export function shrinkPlain(work) {
  const { concurrency, side, format } = work;
  const one = ({ input, output }) => {
    const scaled = sharp(input, { autoOrient: true }).resize(side, side, { fit: 'inside' });
    return (format === 'png' ? scaled : scaled.jpeg({ quality: MARK.quality })).toFile(output);
  };
  return pMap(photos(work), one, { concurrency });
}

function eachWidth(work, open, most, output) {
  const one = (wanted) => {
    const width = Math.min(wanted, most);
    return finish(work, open().resize(width), width, outputAt(output, wanted));
  };
  return Promise.all(WIDTHS.map(one));
}

/** The smaller ones are scaled from the largest. */
export const sizes = (work) =>
  eachPhoto(work, async (photo, { width }, output) => {
    const { input, raw } = await toRaw(photo.resize(Math.min(WIDTHS[0], width)));
    await eachWidth(work, () => sharp(input, { raw }), width, output);
  });

export const sizesApart = (work) =>
  eachPhoto(work, (photo, { width }, output) =>
    eachWidth(work, () => photo.clone(), width, output),
  );

export async function stack(work) {
  const { concurrency } = work;
  const load = (file) => decoded.get(file) ?? decoded.set(file, toRaw(sharp(file))).get(file);
  const one = async ({ files, output }) => {
    const [base, ...layers] = await Promise.all(files.map(load));
    await sharp(base.input, { raw: base.raw }).composite(layers).png().toFile(output);
  };
  await pMap(avatars(work), one, { concurrency });
}
