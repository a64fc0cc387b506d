import { performance } from 'node:perf_hooks';
import { setImmediate } from 'node:timers';

// Long enough that yielding costs nothing, and short enough that a server does not notice.
const TURN_MS = 2;

let turn: { readonly began: number; readonly ended: Promise<void> } | undefined;

/** Await it between short steps. It lets the event loop turn once all jobs together have had their time. */
export function yieldToEventLoop(): Promise<void> | undefined {
  if (turn)
    return performance.now() - turn.began > TURN_MS ? turn.ended.then(beginTurn) : undefined;
  beginTurn();
  return undefined;
}

function beginTurn(): void {
  turn ??= {
    began: performance.now(),
    ended: new Promise((resolve) =>
      setImmediate(() => {
        turn = undefined;
        resolve();
      }),
    ),
  };
}
