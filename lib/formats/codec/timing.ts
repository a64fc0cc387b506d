import type { Picture } from './picture.js';

/** The least delay of a GIF that browsers obey. */
export const SHORTEST_DELAY = 20;

const IGNORED_DELAY = 10;
const USUAL_DELAY = 100;
const LONGEST_DELAY = 0xffff;
const MAX_LOOPS = 0xffff;

/** Browsers show a frame of 10 ms or less for 100 ms. */
export function playedDelay(delay: number): number {
  return delay > IGNORED_DELAY ? Math.round(delay) : USUAL_DELAY;
}

/** The options that sharp's GIF and WebP writers take for an animation. */
export function animationOptions({ frames, delays, loop = 0 }: Picture): {
  delay?: number[];
  loop?: number;
} {
  if (frames === 1) return {};
  return {
    delay: delays?.map((delay) => Math.min(delay, LONGEST_DELAY)),
    loop: Math.min(loop, MAX_LOOPS),
  };
}
