// The objects that many jobs read: layers, masks and fonts.
import { cached, peek, together } from '../../engine/cache.js';
import { checkAborted, codeOf } from '../../engine/errors.js';
import type { Reading } from '../storage.js';
import type { Connection } from './client.js';
import { type Download, get, type ObjectFacts } from './requests.js';

/** Changes whenever an object's content does. Absent if the server gives no ETag. */
export function versionOf(url: string, facts: ObjectFacts | undefined): string | undefined {
  return facts?.etag && [facts.etag, facts.size, url].join();
}

export function isCached(url: string, facts: ObjectFacts | undefined): boolean {
  return peek(`object ${versionOf(url, facts)}`) !== undefined;
}

/** Gives the version of an object that `facts` describe, or a later one. Nobody may change the bytes. */
export async function getShared(
  s3: Connection,
  url: string,
  facts: ObjectFacts | undefined,
  reading: Reading,
): Promise<Download> {
  const version = versionOf(url, facts);
  if (!facts || !version) return download(s3, url, reading);
  const kept = peek<Download>(`object ${version}`);
  if (kept) return { facts, bytes: kept.bytes };
  const downloadAndKeep = async (): Promise<Download> => {
    const got = await download(s3, url, reading);
    // The object may have been replaced since `facts`, so it is kept under the version that came.
    const came = versionOf(url, got.facts);
    return cached(
      came && `object ${came}`,
      async () => got,
      ({ bytes }) => bytes.length,
    );
  };
  return together(`download ${version}`, downloadAndKeep).catch((error) => {
    if (codeOf(error) !== 'ABORT_ERR') throw error;
    // Another job's abort is not this one's.
    checkAborted(reading.signal);
    return getShared(s3, url, facts, reading);
  });
}

/** Once it is here, it counts against the size of the cache and not against its job's memory. */
async function download(s3: Connection, url: string, reading: Reading): Promise<Download> {
  let giveBack = (): void => {};
  const reserve = async (bytes: number): Promise<() => void> => {
    giveBack = (await reading.reserve?.(bytes)) ?? giveBack;
    return giveBack;
  };
  return get(s3, url, { ...reading, reserve }).finally(() => giveBack());
}
