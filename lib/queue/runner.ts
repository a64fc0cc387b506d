import type { Job as BullJob } from 'bullmq';
import { LRUCache } from 'lru-cache';
import { renderOnce } from '../batch/in-place/render-once.js';
import type { Budget } from '../engine/budget.js';
import { machineFailure, quote } from '../engine/errors.js';
import { renderChecked } from '../render/render.js';
import type { RenderResult } from '../render/result.js';
import { isObjectUrl } from '../storage/object-url.js';
import { openStorage, type StorageScope, withCacheControl } from '../storage/open-storage.js';
import type { Storage } from '../storage/storage.js';
import { type Message, pathsOf, replacesFile } from './message.js';
import { addNotes, notesOf } from './notes.js';
import { noteResult, versionAfter } from './order.js';

export interface WorkerSettings extends StorageScope {
  /** The queue's name. */
  readonly name: string;
  readonly maxPixels: number;
  readonly budget: Budget;
  /** For the messages that have none. */
  readonly cacheControl?: string;
}

/** Renders a message. `earlier` are the jobs that it had to wait for. */
export type MessageRunner = (
  entry: BullJob,
  message: Message,
  earlier: readonly BullJob[],
) => Promise<RenderResult>;

const BATCHES_AT_ONCE = 16;

export function runner({
  name,
  maxPixels,
  budget,
  root,
  buckets,
  cacheControl,
}: WorkerSettings): MessageRunner {
  const alone = openStorage({ root, buckets });
  const batches = new LRUCache<string, Storage>({
    max: BATCHES_AT_ONCE,
    memoMethod: () => openStorage({ root, buckets, batch: true }),
  });

  return async (entry, message, earlier) => {
    const { job, overwrite, skipExisting, update, inPlace, batch } = message;
    const local = root === undefined && pathsOf(job).find((path) => !isObjectUrl(path));
    if (local) {
      const reason = `${quote(local)} is a local path, and this worker has no root folder`;
      throw machineFailure('ERR_OUTSIDE_ROOT', reason);
    }
    const storage = withCacheControl(
      batch === undefined ? alone : batches.memo(batch),
      message.cacheControl ?? cacheControl,
    );
    const settings = { overwrite, skipExisting, update, maxPixels, root, storage, budget };
    if (skipExisting || update || !replacesFile(message, root)) return renderChecked(job, settings);

    const file = storage.locate(job.output as string);
    const result = await renderOnce(job, settings, {
      id: inPlace?.id ?? `${name} ${entry.id} ${entry.timestamp}`,
      sha256: inPlace?.after
        ? await versionAfter(entry, inPlace, earlier, file)
        : (inPlace?.sha256 ?? notesOf(entry).sha256),
      pin: (sha256) => addNotes(entry, { sha256 }),
    });
    await noteResult(entry, file);
    return result;
  };
}
