// `tile: 'rotated'`: copies laid like bricks, in a wall that is turned as a whole.
import type { Layer } from '../composite/layer.js';
import { mapFrames } from '../formats/pixels/frames.js';
import type { Filter } from '../formats/pixels/geometry.js';
import { checkPixels } from '../formats/pixels/limits.js';
import type { Size } from '../support/area.js';
import type { Image } from '../support/image.js';
import { type Artwork, frameSize, rgbaBytes } from './artwork.js';
import type { LayerContext } from './context.js';
import { drawnOnClear } from './drawn-on-clear.js';
import { matrixOf, warpOf } from './placement.js';
import { rotatedSize } from './rotate.js';

/** The smallest cell that repeats: a copy with its gap, above one that is shifted by half. */
export function bricks(name: string, art: Artwork, gap: number, context: LayerContext): Artwork {
  const cellOf = ({ width, height }: Size) => ({ width: width + gap, height: 2 * (height + gap) });
  return {
    key: art.key && `bricks ${gap} ${art.key}`,
    color: art.color,
    async measure() {
      const own = await art.measure();
      const cell = { ...cellOf(own), frames: own.frames };
      checkPixels(`${name}, with its gap,`, cell, context.maxPixels);
      return { ...cell, bytes: own.bytes + rgbaBytes(cell, own.frames) };
    },
    async make() {
      const picture = await art.make();
      const size = frameSize(picture);
      const cell = cellOf(size);
      const [half, top] = [cell.width >> 1, cell.height / 2];
      const places = [{}, { left: half, top }, { left: half - cell.width, top }];
      const image = await mapFrames(picture.image, picture.frames, (frame) => {
        const copies = places.map((place): Layer => ({ image: frame, blend: 'copy', ...place }));
        return drawnLike(frame, cell, copies);
      });
      return { ...picture, image, body: { left: 0, top: 0, ...size } };
    },
  };
}

/**
 * The base's area, covered with a cell that is turned about its body, and that lies where `placed`
 * says. A turned grid does not repeat along the base's rows, so it is drawn whole, and once.
 */
export function wall(
  name: string,
  cell: Artwork,
  { placed, degrees, filter }: { placed: Layer; degrees: number; filter?: Filter },
  { base, maxPixels }: LayerContext,
): Artwork {
  const { blend, opacity, clip, ...position } = placed;
  const where = JSON.stringify([base, position, degrees, filter]);
  return {
    key: cell.key && `wall ${where} ${cell.key}`,
    color: cell.color,
    async measure() {
      const { frames, bytes } = await cell.measure();
      checkPixels(name, { ...base, frames }, maxPixels);
      return { ...base, frames, bytes: bytes + rgbaBytes(base, frames) / (cell.color ? 4 : 1) };
    },
    async make() {
      const { body, ...picture } = await cell.make();
      const matrix = matrixOf(placed, body as Size, degrees, base);
      const warp = warpOf(
        name,
        placed,
        rotatedSize(body as Size, degrees),
        matrix,
        frameSize(picture),
      );
      const sampling = filter === 'nearest' ? filter : 'bilinear';
      const image = await mapFrames(picture.image, picture.frames, (frame) =>
        drawnLike(frame, base, {
          image: frame,
          tile: true,
          ...warp,
          blur: placed.blur,
          filter: sampling,
        }),
      );
      return { ...picture, image };
    },
  };
}

/** Grey stays grey, as it says how much of a colour shows. */
function drawnLike(like: Image, size: Size, layers: Layer | Layer[]): Promise<Image> {
  return drawnOnClear(size, layers, { like, layout: like.layout === 'gray' ? 'gray' : 'rgba' });
}
