// What both contenders are asked to do.
import { join } from 'node:path';

export const PHOTO = { width: 4000, height: 3000 };
export const HUGE_PHOTO = { width: 16_000, height: 16_000 };
/** `percent` is of the photo's width. */
export const MARK = { percent: 20, margin: 24, opacity: 0.6, quality: 90 };
export const WIDTHS = [1600, 800, 400];
export const AVATAR = { size: 1024, layers: 8, variants: 4 };

export const photoPath = (folder, index) => join(folder, 'photos', `${index}.jpg`);
export const traitPath = (folder, layer, variant) =>
  join(folder, 'traits', `${layer}-${variant}.png`);

export function* photos({ folder, outDir, first, count, format = 'jpg' }) {
  for (let i = first; i < first + count; i++) {
    yield { input: photoPath(folder, i), output: join(outDir, `${i}.${format}`) };
  }
}

/** The largest of a set has the plain name. */
export const outputAt = (output, width) =>
  width === WIDTHS[0] ? output : output.replace(/\.jpg$/, `-${width}.jpg`);

/** Each avatar is a different choice of variants; its first file is the background. */
export function* avatars({ folder, outDir, first, count }) {
  const { layers, variants } = AVATAR;
  for (let i = first; i < first + count; i++) {
    const choice = (i * 40503) % variants ** layers;
    const files = Array.from({ length: layers }, (_, layer) =>
      traitPath(folder, layer, Math.floor(choice / variants ** layer) % variants),
    );
    yield { files, output: join(outDir, `${i}.png`) };
  }
}
