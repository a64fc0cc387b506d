import { abortError, checkAborted, whenAborted } from './errors.js';

interface Request {
  readonly amount: number;
  grant(): void;
}

/**
 * Shares out a limited amount in the order of asking, so that small requests cannot starve a large
 * one. A request for more than there is goes through alone.
 */
export class Semaphore {
  readonly #limit: number;
  readonly #takenElsewhere: () => number;
  readonly #waiting = new Set<Request>();
  #taken = 0;
  #holders = 0;

  /** `takenElsewhere` says how much of the limit others have now. */
  constructor(limit: number, takenElsewhere = (): number => 0) {
    this.#limit = limit;
    this.#takenElsewhere = takenElsewhere;
  }

  hasRoom(amount: number): boolean {
    return this.#takenElsewhere() + this.#taken + amount <= this.#limit;
  }

  /** Waits for `amount`, and gives the function that returns it. */
  acquire(amount: number, signal?: AbortSignal): Promise<() => void> {
    return new Promise((resolve, reject) => {
      checkAborted(signal);
      const stopListening = whenAborted(signal, () => {
        stopListening();
        this.#waiting.delete(request);
        reject(abortError(signal));
        // The same signal may be about to take the next request out of the line.
        queueMicrotask(() => this.#advance());
      });
      const request: Request = {
        amount,
        grant: () => {
          stopListening();
          resolve(this.take(amount));
        },
      };
      this.#waiting.add(request);
      this.#advance();
    });
  }

  /**
   * Takes `amount` at once, whatever is left. Nobody waits for a `parked` amount to come back, as
   * its holder will itself join the line first.
   */
  take(amount: number, parked = false): () => void {
    const holders = parked ? 0 : 1;
    this.#taken += amount;
    this.#holders += holders;
    let held = true;
    return () => {
      if (!held) return;
      held = false;
      this.#taken -= amount;
      this.#holders -= holders;
      this.#advance();
    };
  }

  #advance(): void {
    for (const request of this.#waiting) {
      if (this.#holders > 0 && !this.hasRoom(request.amount)) return;
      this.#waiting.delete(request);
      request.grant();
    }
  }
}
