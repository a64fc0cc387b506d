import type { Directory } from '../../metadata/directory.js';
import type { Image } from '../../support/image.js';
import { inStrips } from '../pixels/strips.js';
import { Tag } from './tags.js';

const REC_601 = [0.299, 0.587, 0.114];

/** Converts in place, by section 21 of TIFF 6.0. `full` is the largest value of a sample. */
export function yCbCrToRgb(image: Image, directory: Directory, full: number): Promise<void> {
  const { data, width } = image;
  const step = image.layout === 'rgba' ? 4 : 3;
  const given = (tag: number, usual: number[]): number[] => {
    const values = directory.numbers(tag, usual.length);
    return values.length === usual.length ? values : usual;
  };
  const half = (full + 1) / 2;
  const [red, green, blue] = given(Tag.lumaWeights, REC_601);
  const range = given(Tag.referenceRange, [0, full, half, full, half, full]);
  const scaled = (i: number, c: number, span: number): number =>
    ((data[i + c] - range[2 * c]) * span) / (range[2 * c + 1] - range[2 * c]);
  const level = (value: number): number => Math.round(Math.min(Math.max(value, 0), full));
  return inStrips(image, (top, rows) => {
    for (let i = top * width * step; i < (top + rows) * width * step; i += step) {
      const y = scaled(i, 0, full);
      const b = y + scaled(i, 1, half - 1) * (2 - 2 * blue);
      const r = y + scaled(i, 2, half - 1) * (2 - 2 * red);
      data[i] = level(r);
      data[i + 1] = level((y - red * r - blue * b) / green);
      data[i + 2] = level(b);
    }
  });
}
