import { setTimeout as sleep } from 'node:timers/promises';
import { isObjectUrl } from './object-url.js';
import type { Location } from './paths.js';
import { CLOCK_TICK_MS } from './source.js';
import type { Facts } from './storage.js';

const SECOND_MS = 1000;

// FAT stores a modification time to two seconds.
const COARSEST_DATE_MS = 2000;

/**
 * Whether an output was written after its inputs last changed. `dated` is the input whose
 * modification time it should show, which then says nothing of when it was written.
 */
export function isUpToDate(output: Facts, inputs: readonly Facts[], dated?: Facts): boolean {
  const { modified, created } = output;
  if (dated?.modified !== undefined && modified !== undefined) {
    if (Math.abs(modified - dated.modified) > COARSEST_DATE_MS) return false;
  }
  const written = dated ? created : Math.min(modified ?? created, output.changed);
  return inputs.every((input) => written > latestChange(input));
}

/** A time in whole seconds stands for any moment of that second. */
function latestChange({ changed }: Facts): number {
  return changed % SECOND_MS === 0 ? changed + SECOND_MS - 1 : changed;
}

/** Waits, for a second at most, until a write will get a later time than the inputs have. */
export async function outwait(inputs: readonly Facts[], output: Location): Promise<void> {
  let latest = inputs.reduce((time, input) => Math.max(time, latestChange(input)), 0);
  if (isObjectUrl(output.real)) latest = SECOND_MS * (Math.floor(latest / SECOND_MS) + 1);
  const wait = latest + CLOCK_TICK_MS - Date.now();
  if (wait > 0 && wait <= SECOND_MS + CLOCK_TICK_MS) await sleep(wait);
}
