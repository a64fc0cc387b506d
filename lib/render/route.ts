// Chooses how each output of a job is made, and starts them all on one decoding of the base.
import { jobAddon } from '../engine/addon.js';
import { checkSize, isNative, passSourceOf } from '../formats/decode.js';
import { LONGEST_SIDE } from '../formats/jpeg/header.js';
import { checkPixels } from '../formats/pixels/limits.js';
import { type Pass, sharedPass } from '../formats/pixels/pass.js';
import { everyLayer } from '../job/job.js';
import { LAYERS_AT_ONCE } from '../layers/load-layer.js';
import { isWarped } from '../layers/placement.js';
import { decodeOptions } from './decode.js';
import { obstacleTo } from './describe.js';
import { mayReadBase } from './draw/backdrop.js';
import { jobBytes } from './estimate.js';
import { inOnePass, recodesBlocks } from './routes/pass.js';
import { patch } from './routes/patch.js';
import { drawWhole } from './routes/whole.js';
import type { Encoded, Route, Task } from './task.js';

const ROUTES: Record<Route, (task: Task, pass?: Pass) => Promise<Encoded>> = {
  patch,
  pass: inOnePass,
  whole: drawWhole,
};

export async function make(tasks: readonly Task[]): Promise<Encoded[]> {
  const [{ base, share, settings }] = tasks;
  // Before waiting for memory that the job will never be allowed.
  for (const task of tasks) checkSizes(task);
  const routes = tasks.map(routeOf);
  await share.set(jobBytes(tasks, routes));
  const joins = tasks.map((task, i) => readsInPass(task, routes[i]));
  const count = joins.filter(Boolean).length;
  const pass = count > 0 ? sharedPass(passSourceOf(base), count, settings.signal) : undefined;
  return Promise.all(tasks.map((task, i) => ROUTES[routes[i]](task, joins[i] ? pass : undefined)));
}

function checkSizes(task: Task): void {
  const { base, plan } = task;
  const options = decodeOptions(task, base);
  checkSize(base, { ...options, scale: plan.scale });
  if (!plan.padding) return;
  const frames = options.allFrames ? base.frames : 1;
  checkPixels(`${base.label}, resized,`, { ...plan, frames }, options.maxPixels);
}

function routeOf(task: Task): Route {
  const { job, base, format, plan } = task;
  const isJpeg = format.name === 'jpeg';
  if (job.preserve && !obstacleTo(task, base)) return isJpeg ? 'patch' : 'whole';
  const suits =
    (isJpeg ? !job.maxBytes : format.name === 'png') &&
    !base.deep &&
    base.frames === 1 &&
    Math.max(plan.width, plan.height) <= LONGEST_SIDE &&
    // The pass holds all its layers at once, and never the whole base.
    job.layers.length <= LAYERS_AT_ONCE &&
    !mayReadBase(job.layers) &&
    // It draws a warped or blurred layer from 8-bit pixels, and a PNG would show that rounding.
    !everyLayer(job.layers).some(
      (each) => each.animate || (!isJpeg && (isWarped(each) || each.blur)),
    );
  return suits && jobAddon() ? 'pass' : 'whole';
}

/** Whether the task reads from the pass over the base's file, which waits for all that do. */
function readsInPass(task: Task, route: Route): boolean {
  if (route === 'patch' || !isNative(task.base)) return false;
  return !task.base.template || (route === 'pass' && recodesBlocks(task));
}
