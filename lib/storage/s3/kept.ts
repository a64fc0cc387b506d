// The objects that many jobs read: layers, masks, fonts, and a base that is a template.
import { LRUCache } from 'lru-cache';
import type { Reading } from '../storage.js';
import type { Connection } from './client.js';
import { type Download, get, head } from './requests.js';

interface Kept extends Download {
  /** When the server was last asked about it, by `performance.now`. */
  readonly asOf: number;
}

const KEPT_BYTES = 128 * 1024 * 1024;
const ENTRY_BYTES = 4096;

const kept = new LRUCache<string, Kept>({ maxSize: KEPT_BYTES });
const seen = new LRUCache<string, true>({ maxSize: 1024, sizeCalculation: () => 1 });
const refreshing = new Map<string, Promise<Kept>>();

/** A base is kept only once it comes a second time, as a stream of photos would push all else out. */
export function comesAgain(url: string): boolean {
  const again = kept.has(url) || seen.has(url);
  seen.set(url, true);
  return again;
}

/** Gives an object as it was at `since` or later. Nobody may change the bytes. */
export async function getKept(
  s3: Connection,
  url: string,
  since: number,
  reading: Reading,
): Promise<Download> {
  let known = kept.get(url);
  while (!known || known.asOf < since) {
    const pending = refreshing.get(url);
    if (!pending) {
      const own = refresh(s3, url, known, reading).finally(() => refreshing.delete(url));
      refreshing.set(url, own);
      return own;
    }
    // Another job's abort is not this one's.
    known = await pending.catch((error) =>
      error.name === 'AbortError' ? known : Promise.reject(error),
    );
  }
  return known;
}

async function refresh(
  s3: Connection,
  url: string,
  known: Kept | undefined,
  reading: Reading,
): Promise<Kept> {
  const asOf = performance.now();
  const facts = known?.facts.etag ? await head(s3, url, reading.signal) : undefined;
  const same = known && facts && facts.etag === known.facts.etag;
  const fresh = {
    ...(same ? { facts, bytes: known.bytes } : await download(s3, url, reading)),
    asOf,
  };
  kept.set(url, fresh, { size: ENTRY_BYTES + fresh.bytes.length });
  return fresh;
}

/** Once it is here, it counts against the size of this cache and not against its job's memory. */
async function download(s3: Connection, url: string, reading: Reading): Promise<Download> {
  let giveBack = (): void => {};
  const reserve = async (bytes: number): Promise<() => void> => {
    giveBack = (await reading.reserve?.(bytes)) ?? giveBack;
    return giveBack;
  };
  return get(s3, url, { ...reading, reserve }).finally(() => giveBack());
}
