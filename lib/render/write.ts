import { checkAborted } from '../engine/errors.js';
import { isObjectUrl } from '../storage/object-url.js';
import type { Location } from '../storage/paths.js';
import type { Storage, Writing } from '../storage/storage.js';

/** A file that is ready to be written. */
export interface PendingWrite {
  readonly file: Location;
  write(confirm?: Writing['confirm']): Promise<void>;
}

/**
 * Writes all or none. Files are first written under temporary names, then the objects are uploaded,
 * and only then are the files renamed. If an upload fails, the objects that were new are removed.
 * Those that replaced another stay, since removing them would lose both versions. An upload that
 * the server did not confirm is not removed either, since that object may be another worker's.
 */
export async function writeTogether(
  writes: readonly PendingWrite[],
  storage: Storage,
  signal?: AbortSignal,
): Promise<void> {
  const isNew = ({ file }: PendingWrite): Promise<boolean> =>
    storage.stat(file, signal, true).then(
      (facts) => facts === undefined,
      () => false,
    );
  const fresh = await Promise.all(writes.map(isNew));
  let decide = (_: boolean): void => {};
  const decision = new Promise<boolean>((resolve) => {
    decide = resolve;
  });
  const started: Promise<void>[] = [];
  const written: Location[] = [];
  const start = (each: PendingWrite, confirm?: Writing['confirm']): Promise<void> => {
    const writing = each.write(confirm).then(() => void written.push(each.file));
    started.push(writing);
    return writing;
  };
  const stage = (each: PendingWrite): Promise<void> =>
    new Promise((staged, failed) => {
      const confirm = (): Promise<boolean> => {
        staged();
        return decision;
      };
      start(each, confirm).then(staged, failed);
    });

  try {
    await Promise.all(writes.filter(({ file }) => !isObjectUrl(file.real)).map(stage));
    checkAborted(signal);
    await Promise.all(
      writes.filter(({ file }) => isObjectUrl(file.real)).map((each) => start(each)),
    );
    decide(true);
    await Promise.all(started);
  } catch (error) {
    decide(false);
    await Promise.allSettled(started);
    const made = writes.filter(({ file }, i) => fresh[i] && written.includes(file));
    // A file whose renaming was declined has not been written, and its name may be another's by now.
    const isMade = await decision;
    await Promise.allSettled(
      made
        .filter(({ file }) => isMade || isObjectUrl(file.real))
        .map(({ file }) => storage.remove(file)),
    );
    throw error;
  }
}
