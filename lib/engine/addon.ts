import type { Addon } from '../../binding.js';
import { cpuCount } from '../backend/cpu-count.js';
import { currentBackend } from '../backend/settings.js';

export type { Held, Part } from '../../binding.js';

let turns: number | undefined;
let hasThreads = false;

/** How many jobs draw at once. The spare ones keep the processors busy while others wait. */
export function drawingTurns(): number {
  turns ??= Math.min(cpuCount() + 2, 1024);
  return turns;
}

/** Gives nothing while another back end is in use. */
export function jobAddon(): Addon | undefined {
  const { addon } = currentBackend();
  if (addon && !hasThreads) {
    // Twice the turns, so that reading and writing need not wait behind the codecs.
    addon.setThreads(2 * drawingTurns());
    hasThreads = true;
  }
  return addon;
}

/** The addon, if it may open files. Node's permission model would not see it do so. */
export function fileAddon(): Addon | undefined {
  return 'permission' in process ? undefined : jobAddon();
}
