import type { Picture } from '../formats/codec/picture.js';
import { playedDelay, SHORTEST_DELAY } from '../formats/codec/timing.js';
import { withCode } from '../support/errors.js';

export type Timing = Pick<Picture, 'frames' | 'delays' | 'loop'>;

/** Several animations as one. */
export interface Timeline extends Timing {
  /** For each animation, which of its frames shows in each of the timeline's. */
  readonly shown: readonly (readonly number[])[];
}

const MAX_MERGED_FRAMES = 10_000;
// Each frame lists what every layer shows in it.
const MAX_FRAMES_TIMES_LAYERS = 10_000_000;

/**
 * Lasts as long as the longest, while shorter ones loop, and starts a frame whenever any of them
 * does. It plays as often as the one that plays most.
 */
export function mergeTimings(name: string, timings: readonly Timing[]): Timeline {
  const moving = timings.filter(({ frames }) => frames > 1);
  const room = Math.floor(MAX_FRAMES_TIMES_LAYERS / timings.length);
  if (moving.length <= 1) {
    const { frames, delays, loop }: Timing = moving[0] ?? { frames: 1 };
    if (frames > room) throw tooManyFrames(name, room);
    const shown = timings.map((each) => Array.from({ length: frames }, (_, i) => i % each.frames));
    return { frames, delays, loop, shown };
  }
  const clocks = timings.map((timing) => new Clock(timing));
  const playing = clocks.filter((_, i) => timings[i].frames > 1);
  const total = Math.max(...playing.map(({ duration }) => duration));
  const least = Math.min(SHORTEST_DELAY, ...playing.map(({ shortest }) => shortest));
  const most = Math.min(room, MAX_MERGED_FRAMES);
  const delays: number[] = [];
  const shown = timings.map((): number[] => []);
  for (let now = 0; now < total; ) {
    if (delays.length === most) throw tooManyFrames(name, most);
    // A change that comes too soon to have a frame of its own is shown a little early.
    const settled = now + least - 1;
    for (const [i, clock] of clocks.entries()) shown[i].push(clock.frameAt(settled));
    const change = Math.min(...playing.map((clock) => clock.changeAfter(settled)));
    const next = total - change < least ? total : change;
    delays.push(next - now);
    now = next;
  }
  const loops = moving.map(({ loop }) => loop ?? 0);
  return { frames: delays.length, delays, loop: loops.includes(0) ? 0 : Math.max(...loops), shown };
}

function tooManyFrames(name: string, most: number): Error {
  const message = `the animations of ${name} must merge into at most ${most} frames, but need more`;
  return withCode(new RangeError(message), 'ERR_TOO_MANY_FRAMES');
}

/** Follows a looping animation. The times that it is asked about never go back. */
class Clock {
  readonly duration: number;
  readonly shortest: number;
  readonly #delays: number[];
  #frame = 0;
  #end: number;

  constructor({ frames, delays = [] }: Timing) {
    this.#delays = Array.from({ length: frames }, (_, i) =>
      frames === 1 ? Infinity : playedDelay(delays[i]),
    );
    this.duration = this.#delays.reduce((sum, delay) => sum + delay);
    this.shortest = this.#delays.reduce((least, delay) => Math.min(least, delay));
    this.#end = this.#delays[0];
  }

  frameAt(time: number): number {
    while (this.#end <= time) {
      this.#frame = (this.#frame + 1) % this.#delays.length;
      this.#end += this.#delays[this.#frame];
    }
    return this.#frame;
  }

  changeAfter(time: number): number {
    this.frameAt(time);
    return this.#end;
  }
}
