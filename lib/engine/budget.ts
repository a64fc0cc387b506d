import { clearTimeout, setTimeout } from 'node:timers';
import { checkInteger } from '../support/check.js';
import { drawingTurns } from './addon.js';
import { emptyPools } from './buffer-pool.js';
import { boundCache, cachedBytes } from './cache.js';
import { codeOf } from './errors.js';
import { memoryRoom } from './memory-room.js';
import { Semaphore } from './semaphore.js';

// The rest is for the program itself, and for estimates that fall short.
const DEFAULT_SHARE = 0.7;
// The parts of a budget that the cache may take, and downloads that wait to be drawn.
const CACHE_SHARE = 0.5;
const ARRIVALS_SHARE = 0.25;
// A stream that takes longer is held up by its sender, and so stops holding up those behind it.
const PATIENCE_MS = 100;

type Release = () => void;

/** One job's part of a memory budget. It is given back when the job ends. */
export interface MemoryShare {
  /** Waits until the job may read its streams, so that not every upload is buffered at once. */
  listen(): Promise<void>;
  /** Waits until a download may take this much, which it has until `set` or the given function. */
  receive(bytes: number): Promise<Release>;
  /** Waits for one of the turns to draw, of which there are a few more than processors. */
  takeTurn(): Promise<void>;
  /** Gives back the job's memory, and waits until it may take this much. */
  set(bytes: number): Promise<void>;
  /** Waits until the job may take this much more. */
  add(bytes: number): Promise<void>;
  /** Gives back the turn, and all but this much, which is being uploaded. */
  send(bytes: number): void;
}

let processBudget: Budget | undefined;

/** Calls, batches and workers that set no budget share one, as they share the process's memory. */
export function checkBudget(name = '', bytes?: unknown): Budget {
  if (bytes !== undefined) return new Budget(checkInteger(name, bytes, 1, Number.MAX_SAFE_INTEGER));
  processBudget ??= new Budget(Math.max(1, Math.floor(DEFAULT_SHARE * memoryRoom())));
  return processBudget;
}

/** Lets as many jobs run as fit in some memory beside the cache. A job that needs more runs alone. */
export class Budget {
  readonly #limit: number;
  readonly #memory: Semaphore;
  /** A running job cannot wait for room, so one at a time may go over the limit instead. */
  readonly #overdraft = new Semaphore(1);
  readonly #arrivals: Semaphore;
  readonly #turns = new Semaphore(drawingTurns());
  readonly #listeners = new Semaphore(drawingTurns());
  #running = 0;
  #unbound?: Release;

  constructor(limit: number) {
    this.#limit = limit;
    this.#memory = new Semaphore(limit, cachedBytes);
    this.#arrivals = new Semaphore(ARRIVALS_SHARE * limit);
  }

  /** Runs a job. If memory runs out all the same, it gets a second try with no other running. */
  async run<T>(job: (share: MemoryShare) => Promise<T>, signal?: AbortSignal): Promise<T> {
    if (this.#running++ === 0) this.#unbound = boundCache(CACHE_SHARE * this.#limit);
    try {
      for (let least = 0; ; least = this.#limit) {
        const share = this.#share(least, signal);
        try {
          return await job(share);
        } catch (error) {
          if (least > 0 || codeOf(error) !== 'ERR_OUT_OF_MEMORY') throw error;
          emptyPools();
        } finally {
          share.end();
        }
      }
    } finally {
      if (--this.#running === 0) this.#unbound?.();
    }
  }

  #share(least: number, signal?: AbortSignal): MemoryShare & { end(): void } {
    const held: Release[] = [];
    const arrived: Release[] = [];
    let turn: Release | undefined;
    let listening: Release | undefined;
    let overdraft: Promise<Release> | undefined;
    let ended = false;
    const releaseAll = (list: Release[]): void => {
      for (const release of list.splice(0)) release();
    };
    const releaseMemory = (): void => {
      releaseAll(held);
      overdraft?.then(
        (release) => release(),
        () => {},
      );
      overdraft = undefined;
    };
    let impatience: NodeJS.Timeout | undefined;
    return {
      listen: async () => {
        listening = await this.#listeners.acquire(1, signal);
        impatience = setTimeout(listening, PATIENCE_MS);
      },
      receive: async (bytes) => {
        const leaveArrivals = await this.#arrivals.acquire(bytes, signal);
        arrived.push(leaveArrivals);
        const release = await this.#memory.acquire(bytes, signal);
        const unpark = this.#memory.take(bytes, true);
        arrived.push(unpark);
        release();
        return () => releaseAll([unpark, leaveArrivals]);
      },
      takeTurn: async () => {
        clearTimeout(impatience);
        if (listening) {
          // A slow stream counts again once it is in memory, or such streams would pile up here.
          const before = listening;
          listening = this.#listeners.take(1);
          before();
        }
        turn = await this.#turns.acquire(1, signal);
        listening?.();
      },
      set: async (bytes) => {
        // A job that waited while holding memory could wait for another that does the same.
        releaseMemory();
        held.push(await this.#memory.acquire(Math.max(Math.ceil(bytes), least), signal));
        releaseAll(arrived);
      },
      add: async (bytes) => {
        if (ended) return;
        if (!this.#memory.hasRoom(bytes)) overdraft ??= this.#overdraft.acquire(1, signal);
        // With no wait, so that jobs in step do not all find the same room.
        if (overdraft) await overdraft;
        if (!ended) held.push(this.#memory.take(Math.ceil(bytes)));
      },
      send: (bytes) => {
        const release = this.#memory.take(bytes);
        releaseMemory();
        turn?.();
        held.push(release);
      },
      end: () => {
        ended = true;
        clearTimeout(impatience);
        releaseMemory();
        releaseAll(arrived);
        turn?.();
        listening?.();
      },
    };
  }
}
