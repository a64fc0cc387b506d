import type { Finishing } from './atomic-write.js';
import type { Content } from './content.js';
import type { Location } from './paths.js';
import type { Source } from './source.js';

/** Where a job's files are kept: the disk, S3 buckets, or both. */
export interface Storage {
  /** Whether a file may be far away, so that its transfer should overlap other jobs' drawing. */
  readonly remote: boolean;
  /** Finds a file, which need not exist. It throws if jobs may not touch it. */
  locate(path: string): Location;
  /** Gives nothing if there is no such file. A batch may answer from a cache, unless `uncached`. */
  stat(file: Location, signal?: AbortSignal, uncached?: boolean): Promise<Facts | undefined>;
  open(file: Location, reading?: Reading): Promise<Source>;
  /** Writes a whole file or nothing. */
  write(file: Location, content: Content, writing?: Writing): Promise<void>;
  /** Removes a file, if there is one. */
  remove(file: Location): Promise<void>;
  /** The files in a folder and below it, as they are found. Hidden names are left out. */
  list(folder: string, listing?: Listing): AsyncIterable<Listed>;
}

/** Times are in milliseconds since 1970. */
export interface Facts {
  readonly size: number;
  /** The time that the file shows, which a program can set. A bucket's listing leaves it out. */
  readonly modified?: number;
  /** When it was last changed or replaced, whatever time it shows. */
  readonly changed: number;
  /** When it was made, as nearly as is known. */
  readonly created: number;
}

export interface Reading {
  readonly signal?: AbortSignal;
  /** Other jobs are likely to read it too. */
  readonly shared?: boolean;
  /** Waits until this many bytes may be fetched, and gives the function that returns them. */
  readonly reserve?: (bytes: number) => Promise<() => void>;
}

export interface Writing extends Finishing {
  readonly signal?: AbortSignal;
  /** Such as `image/jpeg`. */
  readonly type?: string;
  /** That header of an object. */
  readonly cacheControl?: string;
}

export interface Listing {
  readonly signal?: AbortSignal;
  /** A folder to stay out of, unless it is the one that is listed. */
  readonly except?: string;
}

/** A file, spelled from where the folder's path starts, or why a part could not be listed. */
export type Listed = { path: string; error?: undefined } | { path?: undefined; error: Error };
