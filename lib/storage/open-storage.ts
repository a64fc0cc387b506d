import { diskStorage } from './disk.js';
import { isObjectUrl } from './object-url.js';
import { s3Storage } from './s3/storage.js';
import type { Storage } from './storage.js';

export interface StorageScope {
  /** A real path. */
  readonly root?: string;
  /** The `s3://` prefixes and objects that jobs may touch. */
  readonly buckets?: readonly string[];
  /**
   * Every job that will use this storage exists already, so what one learns of a bucket may serve
   * the others: a listing answers for many outputs, and a layer is not asked for again.
   */
  readonly batch?: boolean;
}

/** The storage that hands each path to the disk or to S3. */
export function openStorage({ root, buckets = [], batch = false }: StorageScope): Storage {
  const disk = diskStorage(root);
  // The disk refuses every URL.
  if (buckets.length === 0) return disk;
  const s3 = s3Storage(buckets, batch);
  const of = (path: string): Storage => (isObjectUrl(path) ? s3 : disk);
  return {
    remote: true,
    locate: (path) => of(path).locate(path),
    stat: (file, signal, uncached) => of(file.real).stat(file, signal, uncached),
    open: (file, reading) => of(file.real).open(file, reading),
    write: (file, bytes, writing) => of(file.real).write(file, bytes, writing),
    remove: (file) => of(file.real).remove(file),
    list: (folder, listing) => of(folder).list(folder, listing),
  };
}

/** The same storage, which gives this header to the objects that it writes. */
export function withCacheControl(storage: Storage, cacheControl?: string): Storage {
  if (cacheControl === undefined || !storage.remote) return storage;
  return {
    ...storage,
    write: (file, bytes, writing) => storage.write(file, bytes, { ...writing, cacheControl }),
  };
}
