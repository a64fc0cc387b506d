import { codeOf } from '../engine/errors.js';
import { Gate } from '../engine/gate.js';
import { memoryRoom } from '../engine/memory-room.js';
import { dropSpares } from '../engine/spares.js';
import type { CheckedJob } from '../job/job.js';
import { drawingTurns, type MemoryShare, type Settings } from '../render/options.js';
import { type RenderResult, renderChecked } from '../render/render.js';
import { checkInteger } from '../support/check.js';

// The rest is for the cache, for files that wait to be decoded, and for estimates that fall short.
const DEFAULT_SHARE = 0.7;

// Downloads that wait to be drawn may take this part of a budget.
const ARRIVALS_SHARE = 0.25;

let processBudget: Budget | undefined;

/** Batches and workers that set no budget share one, as they share the process's memory. */
export function checkBudget(name: string, bytes: unknown): Budget {
  if (bytes !== undefined) return new Budget(checkInteger(name, bytes, 1, Number.MAX_SAFE_INTEGER));
  processBudget ??= new Budget(Math.max(1, Math.floor(DEFAULT_SHARE * memoryRoom())));
  return processBudget;
}

/** Lets as many jobs run as fit in an amount of memory. A job that needs more runs alone. */
export class Budget {
  readonly #limit: number;
  readonly #gate: Gate;
  /** A running job cannot wait for room, so one at a time may go over the limit instead. */
  readonly #overdraft = new Gate(1);
  readonly #arrivals: Gate;
  /** Far more jobs transfer objects than there are processors to draw them. */
  readonly #turns = new Gate(drawingTurns());

  constructor(limit: number) {
    this.#limit = limit;
    this.#gate = new Gate(limit);
    this.#arrivals = new Gate(ARRIVALS_SHARE * limit);
  }

  /** Renders a job. If memory runs out all the same, it gets a second try with no other running. */
  async render(job: CheckedJob, settings: Settings): Promise<RenderResult> {
    const attempt = async (least: number): Promise<RenderResult> => {
      const share = this.#share(least, settings);
      return renderChecked(job, { ...settings, share }).finally(share.end);
    };
    try {
      return await attempt(0);
    } catch (error) {
      if (codeOf(error) !== 'ERR_OUT_OF_MEMORY') throw error;
    }
    dropSpares();
    return attempt(this.#limit);
  }

  #share(least: number, { signal, storage }: Settings): MemoryShare & { end(): void } {
    let held: (() => void)[] = [];
    let overdraft: Promise<() => void> | undefined;
    let ended = false;
    const arrived: (() => void)[] = [];
    const release = (): void => {
      for (const leave of held) leave();
      overdraft?.then(
        (leave) => leave(),
        () => {},
      );
      [held, overdraft] = [[], undefined];
    };
    return {
      set: async (bytes) => {
        // A job that waited while holding memory could wait for another that does the same.
        release();
        if (storage?.remote) held.push(await this.#turns.enter(1, signal));
        const leave = await this.#gate.enter(Math.max(Math.ceil(bytes), least), signal);
        held.push(leave);
        for (const giveBack of arrived.splice(0)) giveBack();
      },
      add: async (bytes) => {
        if (ended) return;
        if (this.#gate.taken + bytes > this.#limit) overdraft ??= this.#overdraft.enter(1, signal);
        // With no wait, so that jobs in step do not all find the same room.
        if (overdraft) await overdraft;
        if (!ended) held.push(this.#gate.take(Math.ceil(bytes)));
      },
      receive: async (bytes) => {
        const leaveArrivals = await this.#arrivals.enter(bytes, signal);
        arrived.push(leaveArrivals);
        const leave = await this.#gate.enter(bytes, signal);
        const unpark = this.#gate.take(bytes, true);
        arrived.push(unpark);
        leave();
        return () => {
          unpark();
          leaveArrivals();
        };
      },
      send: (bytes) => {
        const leave = this.#gate.take(bytes);
        release();
        held.push(leave);
      },
      end: () => {
        ended = true;
        release();
        for (const giveBack of arrived) giveBack();
      },
    };
  }
}
