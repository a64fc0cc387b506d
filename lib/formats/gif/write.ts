import { pickFrames } from '../codec/pick-frames.js';
import type { Picture, Writer } from '../codec/picture.js';
import { animationOptions, playedDelay, SHORTEST_DELAY } from '../codec/timing.js';
import { fromPixels } from '../sharp/raw.js';
import { ditheredAlpha } from './dither.js';
import { withMetadata } from './metadata.js';

const DELAY_STEP = 10;

export const gifWriter: Writer = {
  async write(picture, { fast }) {
    // From GIF to GIF, delays stay as they are, even those too short for browsers.
    const timed =
      picture.cameAs === 'gif' && isInGifSteps(picture) ? picture : await inGifSteps(picture);
    const pipeline = await fromPixels(await ditheredAlpha(timed), timed.frames);
    const gif = await pipeline
      .gif({ keepDuplicateFrames: true, effort: fast ? 1 : 7, ...animationOptions(timed) })
      .toBuffer();
    return withMetadata(gif, picture.metadata);
  },
};

/**
 * An animation in a GIF's steps of 10 ms, with the same running time. A frame starts at the step
 * nearest to its own start, or as soon after as browsers allow, and is left out if it is over by then.
 */
async function inGifSteps(picture: Picture): Promise<Picture> {
  if (picture.frames === 1 || !picture.delays) return picture;
  let now = 0;
  const ends = picture.delays.map((delay) => {
    now += playedDelay(delay);
    return DELAY_STEP * Math.round(now / DELAY_STEP);
  });
  const total = ends[ends.length - 1];
  const [kept, starts] = [[0], [0]];
  for (let i = 1; i < ends.length; i++) {
    const earliest = starts[starts.length - 1] + SHORTEST_DELAY;
    const start = Math.min(Math.max(ends[i - 1], earliest), total - SHORTEST_DELAY);
    if (start < earliest || start >= ends[i]) continue;
    kept.push(i);
    starts.push(start);
  }
  const delays = starts.map((start, i) => (starts[i + 1] ?? total) - start);
  return { ...(await pickFrames(picture, kept)), delays };
}

function isInGifSteps({ delays = [] }: Picture): boolean {
  return delays.every((delay) => delay % DELAY_STEP === 0);
}
