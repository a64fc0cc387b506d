// Many uploads on a slow link each move so slowly that they look dead. So the bytes under way are
// limited to what the link has lately carried, and an upload is given up only after a silence that
// the link's speed cannot explain.
import { finished, Readable } from 'node:stream';
import { abortError } from '../../engine/errors.js';

/** The part of the SDK's HTTP handler that is used here. */
export interface HttpHandler {
  handle(
    request: { method: string; body?: unknown },
    options?: { abortSignal?: AbortSignal },
  ): Promise<{ response: { body: Readable } }>;
}

export const SILENCE_MS = 10_000;

const FIRST_WINDOW_BYTES = 8 << 20;
const AVERAGING_MS = 10_000;

// A socket reports progress only between writes.
const SLICE_BYTES = 1 << 16;

// 1 Mbit/s, which is assumed until the link has shown that it is faster.
const MIN_BYTES_PER_MS = 125;
const LONGEST_SILENCE_MS = 120_000;
const CHECK_EVERY_MS = 1000;

/**
 * A congestion window over all uploads. It doubles with each round trip while the link has room,
 * and settles where an upload takes about `AVERAGING_MS`.
 */
export class Uploads {
  readonly #waiting = new Set<{ bytes: number; start(): void }>();
  #inFlight = 0;
  /** The bytes that have arrived, each weighted by e^(−age / AVERAGING_MS), as of `#asOf`. */
  #delivered = 0;
  #asOf = 0;

  /** Calls `upload` when the window has room, or when no other is running. */
  async inTurn(bytes: number, upload: () => Promise<void>, signal?: AbortSignal): Promise<void> {
    await this.#enter(bytes, signal);
    try {
      const start = performance.now();
      await upload();
      // The mean of the weight over the time that the upload took.
      const age = Math.max(performance.now() - start, 1) / AVERAGING_MS;
      this.#delivered = this.#recentBytes() + (bytes * -Math.expm1(-age)) / age;
      this.#asOf = performance.now();
    } finally {
      this.#inFlight -= bytes;
      this.#advance();
    }
  }

  /** Sends a request's body in slices through a handler that has no timeout of its own. */
  async send(
    handler: HttpHandler,
    ...[request, options]: Parameters<HttpHandler['handle']>
  ): ReturnType<HttpHandler['handle']> {
    const bytes = request.body as Uint8Array;
    let [moved, allowed, silent] = [performance.now(), 0, false];
    function* slices(): Generator<Uint8Array> {
      for (let at = 0; at < bytes.length; at += SLICE_BYTES) {
        yield bytes.subarray(at, at + SLICE_BYTES);
        moved = performance.now();
      }
    }
    const body = Readable.from(slices(), { objectMode: false });
    const stop = new AbortController();
    const abort = (): void => stop.abort();
    const watchdog = setInterval(() => {
      allowed = Math.max(allowed, this.#allowedSilence());
      silent = performance.now() - moved > allowed;
      if (silent) abort();
    }, CHECK_EVERY_MS);
    const end = (): void => {
      clearInterval(watchdog);
      options?.abortSignal?.removeEventListener('abort', abort);
      // A server may refuse before it has read everything.
      if (!body.readableEnded) abort();
    };
    if (options?.abortSignal?.aborted) abort();
    options?.abortSignal?.addEventListener('abort', abort);
    try {
      const answer = await handler.handle({ ...request, body }, { abortSignal: stop.signal });
      finished(answer.response.body, end);
      return answer;
    } catch (error) {
      end();
      throw silent ? Object.assign(new Error('no progress'), { name: 'TimeoutError' }) : error;
    }
  }

  /** The system's buffers can hold all that is under way, and show nothing while they drain. */
  #allowedSilence(): number {
    const speed = Math.max(this.#recentBytes() / AVERAGING_MS, MIN_BYTES_PER_MS);
    return Math.min(SILENCE_MS + this.#inFlight / speed, LONGEST_SILENCE_MS);
  }

  #recentBytes(): number {
    return this.#delivered * Math.exp((this.#asOf - performance.now()) / AVERAGING_MS);
  }

  #enter(bytes: number, signal?: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      if (signal?.aborted) throw abortError(signal);
      const leave = (): void => {
        this.#waiting.delete(waiter);
        reject(abortError(signal));
      };
      const start = (): void => {
        signal?.removeEventListener('abort', leave);
        resolve();
      };
      const waiter = { bytes, start };
      signal?.addEventListener('abort', leave, { once: true });
      this.#waiting.add(waiter);
      this.#advance();
    });
  }

  #advance(): void {
    const window = FIRST_WINDOW_BYTES + this.#recentBytes();
    for (const waiter of this.#waiting) {
      if (this.#inFlight > 0 && this.#inFlight + waiter.bytes > window) return;
      this.#waiting.delete(waiter);
      this.#inFlight += waiter.bytes;
      waiter.start();
    }
  }
}
