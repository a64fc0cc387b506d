import type { Writer } from '../codec/picture.js';
import { animationOptions } from '../codec/timing.js';
import { fromPixels } from '../sharp/raw.js';
import { withMetadata } from './metadata.js';
import { stippled } from './stipple.js';
import { inGifSteps, isInGifSteps } from './timing.js';

export const gifWriter: Writer = {
  async write(sheet, { fast }) {
    // A GIF keeps even the delays that browsers ignore.
    const picture = sheet.cameAs === 'gif' && isInGifSteps(sheet) ? sheet : await inGifSteps(sheet);
    const pipeline = await fromPixels(await stippled(picture), picture.frames);
    const gif = await pipeline
      .gif({ keepDuplicateFrames: true, effort: fast ? 1 : 7, ...animationOptions(picture) })
      .toBuffer();
    return withMetadata(gif, sheet.metadata);
  },
};
