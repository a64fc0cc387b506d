import type { Addon } from '../../binding.js';
import { currentBackend } from '../backend/settings.js';

/** Bytes in the addon's memory, which JavaScript cannot read. */
export interface Held {
  readonly length: number;
}

export type Part = Uint8Array | Held;

/**
 * What the addon adds for jobs, besides its codecs. It works on the pool and copies nothing, so
 * every array given to it must be our own, in the sense of ownership.ts.
 */
export interface JobAddon extends Addon {
  /** Copies the parts into `whole`, which has their length. */
  gather(parts: readonly Part[], whole: Uint8Array): Promise<void>;
  /** Frees a handle's bytes, once the work that has them ends. */
  release(part: Held): void;
  /** Frees a buffer at once. Nothing on another thread may be using it. */
  detach(buffer: ArrayBufferLike): void;
  dropSpares(): void;
  convertColors(
    samples: ArrayBufferView,
    channels: number,
    conversion: readonly ArrayBufferView[],
  ): Promise<void>;
  /** Not on Windows. Gives the bytes read, or -1 on any trouble. */
  readFile?(path: string, into: Uint8Array): Promise<number>;
  /** Not on Windows. Gives 1, or 0 on any trouble, in which case it has left nothing behind. */
  writeFile?(
    parts: readonly Part[],
    temporary: string,
    path: string,
    renames: 0 | 1,
    modified: number | undefined,
  ): Promise<number>;
}

/** Gives nothing while another back end is in use. */
export function jobAddon(): JobAddon | undefined {
  return currentBackend().addon as JobAddon | undefined;
}

/** The addon, if it may open files. Node's permission model would not see it do so. */
export function fileAddon(): JobAddon | undefined {
  return 'permission' in process ? undefined : jobAddon();
}
