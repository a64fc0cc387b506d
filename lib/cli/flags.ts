import { Option } from 'commander';
import { DEFAULT_CACHE_BYTES, setCacheSize } from '../engine/cache.js';
import { checkMaxPixels, DEFAULT_MAX_PIXELS } from '../formats/pixels/limits.js';
import type { Check } from '../job/check-job.js';
import { parseRedisUrl } from '../queue/address.js';
import { checkQueueName, DEFAULT_QUEUE } from '../queue/connection.js';
import { checkConcurrency } from '../render/options.js';
import { checkHeader } from '../storage/object-url.js';
import { checkInteger } from '../support/check.js';

const MEBIBYTE = 1024 * 1024;

export interface MachineFlags {
  maxPixels?: number;
  concurrency?: number;
  cache?: number;
  memory?: number;
}

export interface RedisFlags {
  redis?: string;
  queue?: string;
}

/** A number if the text spells one; otherwise the text, for a check to judge. */
export function numeric(text: string): number | string {
  return /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i.test(text) ? Number(text) : text;
}

/** Lengths with commas or spaces between them. */
export function lengths(text: string): (number | string)[] {
  return text
    .trim()
    .split(/\s*,\s*|\s+/)
    .map(numeric);
}

/** An option whose value passes one of the library's checks, under the flag's name. */
export function checked(
  flags: string,
  description: string,
  check: Check,
  parse: (text: string) => unknown = String,
): Option {
  const option = new Option(flags, description);
  return option.argParser((text) => check(option.long as string, parse(text)));
}

export function maxPixelsOption(): Option {
  const description = `refuse a larger image (default ${DEFAULT_MAX_PIXELS})`;
  return checked('--max-pixels <count>', description, checkMaxPixels, numeric);
}

export function cacheControlOption(): Option {
  return checked('--cache-control <header>', 'of the objects that are written to S3', checkHeader);
}

export function machineOptions(): Option[] {
  const cache = `memory for decoded layers (default ${DEFAULT_CACHE_BYTES / MEBIBYTE})`;
  return [
    checked(
      '-j, --concurrency <jobs>',
      'jobs at once (default: processors + 2)',
      checkConcurrency,
      numeric,
    ),
    checked(
      '--memory <MiB>',
      'memory for the running jobs (default: 70% of what the machine or container has)',
      (name, value) => checkInteger(name, value, 1, 2 ** 30),
      numeric,
    ),
    checked(
      '--cache <MiB>',
      cache,
      (name, value) => checkInteger(name, value, 0, 2 ** 20),
      numeric,
    ),
    maxPixelsOption(),
  ];
}

/** In bytes. */
export function memoryOf({ memory }: MachineFlags): number | undefined {
  return memory && memory * MEBIBYTE;
}

export function applyCacheFlag({ cache }: MachineFlags): void {
  if (cache !== undefined) setCacheSize(cache * MEBIBYTE);
}

export function redisOption(description: string): Option {
  return checked('--redis <url>', description, (name, value) => {
    const url = parseRedisUrl(name, value);
    // Any user of the machine can read a command line.
    url.password ||= encodeURIComponent(process.env.OVERPAINT_REDIS_PASSWORD ?? '');
    return url.href;
  });
}

export function queueOption(): Option {
  return checked('--queue <name>', `the queue's name (default ${DEFAULT_QUEUE})`, checkQueueName);
}
