import { pMapIterable } from 'p-map';
import { composite } from '../../../composite/composite.js';
import { createImage } from '../../../image/create.js';
import { view } from '../../../image/view.js';
import type { Image } from '../../../support/image.js';
import type { Picture } from '../../codec/picture.js';
import { framesOf } from '../../pixels/frames.js';
import { inStrips, strip } from '../../pixels/strips.js';
import { loadSharp } from '../../sharp/load.js';
import { toPixels } from '../../sharp/raw.js';
import { type Chunks, chunk, fileOf } from '../chunks.js';
import { headerChunk, paletteChunks, readForm } from '../form.js';
import type { Animation, Frame } from './frames.js';

const INTERLACE_AT = 28;
const FRAMES_AHEAD = 2;

/** The first `count` frames as they are shown. Throws sharp's own errors. */
export async function play(
  chunks: Chunks,
  { width, height, frames, loop }: Animation,
  count: number,
  hasAlpha: boolean,
): Promise<Picture> {
  const form = readForm(chunks);
  const sharp = await loadSharp();
  // A frame's stream is that of a still picture.
  const decode = async ({ area, data }: Frame): Promise<Image> => {
    const still = await fileOf([
      ...headerChunk(area, form, chunks.bytes[INTERLACE_AT]),
      ...paletteChunks(form),
      ...data.flatMap((piece) => chunk('IDAT', piece)),
    ]);
    return toPixels(sharp(still, { failOn: 'warning', limitInputPixels: false }), form.depth > 8);
  };

  const played = frames.slice(0, count);
  const kind = { layout: hasAlpha ? 'rgba' : 'rgb', depth: form.depth > 8 ? 16 : 8 } as const;
  const image = createImage(width, height * count, kind);
  const canvases = framesOf({ image, frames: count });
  let index = 0;
  for await (const pixels of pMapIterable(played, decode, { concurrency: FRAMES_AHEAD })) {
    const { area, dispose, blend } = played[index];
    const [canvas, next] = [canvases[index], canvases.at(++index)];
    if (next && dispose === 'restore') await copy(next, canvas);
    await (blend === 'copy' ? copy : blendOver)(view(canvas, area), pixels);
    if (next && dispose !== 'restore') await copy(next, canvas);
    if (next && dispose === 'clear') await clear(view(next, area));
  }
  return { image, frames: count, delays: played.map(({ delay }) => delay), loop };
}

function copy(to: Image, from: Image): Promise<void> {
  return inStrips(to, (top, rows) => {
    composite(strip(to, top, rows), { image: strip(from, top, rows), blend: 'copy' });
  });
}

function blendOver(to: Image, from: Image): Promise<void> {
  return inStrips(to, (top, rows) =>
    composite(strip(to, top, rows), { image: strip(from, top, rows) }),
  );
}

function clear(area: Image): Promise<void> {
  return inStrips(area, (top, rows) => {
    composite(strip(area, top, rows), { color: 'black', blend: 'clear' });
  });
}
