import type { Made, Task } from '../task.js';
import { patch } from './patch.js';
import { recode } from './recode.js';
import { obstacleTo, redraw } from './redraw.js';

/** Draws and encodes a job in the shortest way that suits it. */
export async function make(task: Task): Promise<Made> {
  const { job, base, format } = task;
  if (base.format !== 'jpeg' || format.name !== 'jpeg') return redraw(task);
  if (!job.preserve) return (await recode(task)) ?? redraw(task);
  if (obstacleTo(task, base)) return redraw(task);
  const patched = await patch(task);
  return patched.data ? patched : redraw(task, patched.reason);
}
