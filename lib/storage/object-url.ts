// `s3://bucket/key`, as the AWS command line spells it: the key is literal, and nothing in it is
// percent-encoded.

import { failure, machineFailure, quote } from '../engine/errors.js';
import { invalidType, withCode } from '../support/errors.js';

const OBJECT_URL = /^s3:\/\/([a-z\d][\w.-]*)(?:\/(.*))?$/is;
const LONE_SURROGATE = /\p{Surrogate}/u;

// S3 takes these for ordinary names, but proxies and servers that keep objects as files may not.
const DOT_SEGMENT = /(?:^|[/\\])\.\.?(?:[/\\]|$)/;

export function isObjectUrl(path: string): boolean {
  return path.startsWith('s3://');
}

/** Gives a value's `s3://` URL in its one spelling, or nothing if it has another scheme or none. */
export function toObjectUrl(name: string, value: unknown): string | undefined {
  const text = value instanceof URL ? value.href : value;
  if (typeof text !== 'string' || !/^s3:\/\//i.test(text)) return undefined;
  const [, bucket, spelled = ''] = OBJECT_URL.exec(text) ?? [];
  const key = value instanceof URL ? decodeKey(spelled) : spelled;
  if (bucket && key !== undefined && !key.includes('\0') && !LONE_SURROGATE.test(key)) {
    return `s3://${bucket}/${key}`;
  }
  const message = `${name} must be a URL such as s3://bucket/key, with no credentials or port; what came is not shown, as it may hold a secret`;
  throw withCode(new TypeError(message), 'ERR_URL_UNSUPPORTED');
}

function decodeKey(encoded: string): string | undefined {
  try {
    return /[?#]/.test(encoded) ? undefined : decodeURIComponent(encoded);
  } catch {
    return undefined;
  }
}

export function splitUrl(url: string): { Bucket: string; Key: string } {
  const slash = url.indexOf('/', 's3://'.length);
  return { Bucket: url.slice('s3://'.length, slash), Key: url.slice(slash + 1) };
}

/** A prefix is a folder, whether or not it was given with the slash. */
export function asFolder(url: string): string {
  return url.endsWith('/') ? url : `${url}/`;
}

export function checkBuckets(name: string, value: unknown): readonly string[] {
  if (value === undefined) return [];
  if (!Array.isArray(value)) throw invalidType(name, 'an array of s3:// prefixes', value);
  return Array.from(value, (each, i) => checkPrefix(`${name}[${i}]`, each));
}

export function checkPrefix(name: string, value: unknown): string {
  const url = toObjectUrl(name, value);
  if (url !== undefined) return url;
  // Another kind of URL may hold a password or a token.
  const shown = typeof value === 'string' ? value.replace(/:\/\/.*/s, ':…') : value;
  throw invalidType(name, 'a prefix such as s3://bucket/folder/', shown);
}

/** A line break would start another header, and S3 allows 8 KB for all of them. */
export function checkHeader(name: string, value: unknown): string | undefined {
  if (value === undefined) return undefined;
  if (typeof value === 'string' && /^[ -~]{0,1024}$/.test(value)) return value.trim() || undefined;
  throw invalidType(name, "one short line of ASCII, such as 'public, max-age=3600'", value);
}

/** Throws unless `url` is one of `buckets`, or lies below one. Another worker may allow it. */
export function checkAllowed(url: string, buckets: readonly string[]): void {
  if (buckets.length === 0) throw objectsRefused();
  if (DOT_SEGMENT.test(splitUrl(url).Key)) {
    throw failure('ERR_OUTSIDE_BUCKETS', `${quote(url)} has "." or ".." as a part of its key`);
  }
  if (buckets.some((allowed) => url === allowed || url.startsWith(asFolder(allowed)))) return;
  const message = `${quote(url)} is not under a prefix that buckets (worker --allow) names`;
  throw machineFailure('ERR_OUTSIDE_BUCKETS', message);
}

export function objectsRefused(): Error {
  const message =
    'a path must be a local file, but is "s3:…"; overpaint fetches no URL, except in a job under the prefixes that buckets (worker --allow) names';
  return Object.assign(withCode(new TypeError(message), 'ERR_URL_UNSUPPORTED'), {
    fault: 'machine',
  });
}

/** S3 cannot tell a job's own result from the original, so a repeated job would mark it twice. */
export function replacesObject(url: string): Error {
  const message = `${quote(url)} is an input, and an object is never replaced in place; write to another prefix`;
  return failure('ERR_OVERWRITES_INPUT', message);
}
