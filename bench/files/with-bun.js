// Bun's built-in image pipeline, which runs only in Bun and draws no layers.
import pMap from 'p-map';
import { MARK, photos } from './workloads.js';

export async function shrinkPlain(work) {
  const { concurrency, side, format } = work;
  const one = ({ input, output }) => {
    const scaled = new Bun.Image(input).resize(side, side, { fit: 'inside' });
    return (format === 'png' ? scaled.png() : scaled.jpeg({ quality: MARK.quality })).write(output);
  };
  await pMap(photos(work), one, { concurrency });
}
