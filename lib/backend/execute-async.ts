import { enqueueCall } from './call-order.js';
import { encodePlan } from './native/encode.js';
import { independentPlans, isShared } from './overlap.js';
import { checkIntact, type Plan } from './plan.js';
import { currentBackend, currentThreads } from './settings.js';
import { slices } from './slices.js';
import { runPlan } from './ts/run.js';
import { runPlanInWasm } from './wasm/run.js';

// The pixels in one slice of a plan. A slice blocks the event loop while TypeScript or WebAssembly
// draws it, or while the addon copies it. Shared memory needs no copy, so there the size only
// bounds how long an abort takes.
const TYPESCRIPT_SLICE = 1 << 16;
const WASM_SLICE = 1 << 18;
const COPIED_SLICE = 1 << 19;
const SHARED_SLICE = 1 << 23;

/**
 * Runs a plan slice by slice, after the earlier calls on its buffers. Given `stages`, it runs those,
 * and `plan` only names the buffers that they share with other calls.
 */
export async function executeAsync(
  plan: Plan,
  signal: AbortSignal | undefined,
  stages: readonly Plan[] = [plan],
): Promise<void> {
  const { addon, target, wasm } = currentBackend();
  const threads = addon ? currentThreads() : 1;
  checkAborted(signal);
  const call = enqueueCall(plan, addon);
  try {
    await readyOrAborted(call.ready, signal);
    checkAborted(signal);
    checkIntact(plan);
    for (const stage of stages) {
      const addonSlice = addon && needsCopies(stage) ? COPIED_SLICE : SHARED_SLICE;
      const budget = addon ? addonSlice : wasm ? WASM_SLICE : TYPESCRIPT_SLICE;
      for (const part of independentPlans(stage, addon)) {
        for (const slice of slices(part, budget)) {
          if (!addon) await nextTask();
          checkAborted(signal);
          checkIntact(slice);
          if (addon) {
            const { numbers, buffers } = encodePlan(slice);
            await addon.runAsync(target, threads, numbers, buffers);
          } else if (wasm) {
            runPlanInWasm(wasm, slice);
          } else {
            runPlan(slice);
          }
        }
      }
    }
  } finally {
    call.end();
  }
}

function needsCopies({ target, steps }: Plan): boolean {
  return (
    !isShared(target.buffer) ||
    steps.some(({ source, mask }) =>
      [source, mask].some(
        (surface) =>
          surface && !isShared(surface.buffer) && surface.width * surface.height > COPIED_SLICE,
      ),
    )
  );
}

/** Rejects as Node's own functions do. */
function checkAborted(signal: AbortSignal | undefined): void {
  if (!signal?.aborted) return;
  const error = new Error('compositing was aborted', { cause: signal.reason });
  throw Object.assign(error, { name: 'AbortError', code: 'ABORT_ERR' });
}

function readyOrAborted(ready: Promise<unknown>, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      signal?.removeEventListener('abort', wake);
      resolve();
    };
    signal?.addEventListener('abort', wake);
    ready.then(wake);
  });
}

function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof globalThis.setImmediate === 'function') {
      globalThis.setImmediate(resolve);
      return;
    }
    // jsdom has neither setImmediate nor MessageChannel.
    if (typeof MessageChannel !== 'function') {
      setTimeout(resolve);
      return;
    }
    // Browsers hold a nested setTimeout back by 4 ms, and a message not at all.
    const { port1, port2 } = new MessageChannel();
    port1.addEventListener('message', () => {
      port1.close();
      resolve();
    });
    port1.start();
    port2.postMessage(undefined);
  });
}
