import type { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { HeadObjectOutput } from '@aws-sdk/client-s3';
import { codeOf, failure, quote } from '../../engine/errors.js';
import { splitUrl } from '../object-url.js';
import type { Facts, Reading, Writing } from '../storage.js';
import { type Connection, FatalError, type RequestOptions, type Send } from './client.js';
import { badAnswer, statusOf } from './failures.js';

export interface ObjectFacts extends Facts {
  /** Changes whenever the content does. */
  readonly etag?: string;
}

export interface Download {
  readonly facts: ObjectFacts;
  readonly bytes: Uint8Array;
}

/** Up to a thousand objects, by their URLs, in the order in which the server gave them. */
export interface Page {
  readonly objects: ReadonlyMap<string, Facts>;
  /** Asks for the next page, if there is one. */
  readonly token?: string;
}

export interface PageRequest extends RequestOptions {
  readonly token?: string;
  /** A key. */
  readonly after?: string;
  readonly most?: number;
}

// What Node reads of a file on disk.
const MAX_BYTES = 2 ** 31 - 1;

const HASHED_AT_ONCE = 1 << 21;

export async function head(
  s3: Connection,
  url: string,
  signal?: AbortSignal,
): Promise<ObjectFacts | undefined> {
  const [object, options] = [splitUrl(url), { abortSignal: signal }];
  const asking = s3.request('read', url, { signal }, async (client, sdk) => {
    try {
      const answer = await client.send(new sdk.HeadObjectCommand(object), options);
      if (!answer.ETag && !answer.LastModified) throw badAnswer('MissingETag');
      return factsOf(answer);
    } catch (error) {
      // The answer to HEAD has no body, and so does not say whether the credentials are at fault.
      if (statusOf(error) === 400 || statusOf(error) === 403) {
        const { Body } = await client.send(new sdk.GetObjectCommand(object), options);
        (Body as Readable).destroy();
      }
      throw error;
    }
  });
  return asking.catch((error) =>
    codeOf(error) === 'ERR_FILE_NOT_FOUND' ? undefined : Promise.reject(error),
  );
}

/** The body stays with the server, but for what a socket holds, until there is memory for it. */
export function get(
  s3: Connection,
  url: string,
  { signal, reserve }: Reading,
  allocate: (size: number) => Buffer = Buffer.allocUnsafeSlow,
): Promise<Download> {
  const [object, options] = [splitUrl(url), { abortSignal: signal }];
  let reserved: { size: number; giveBack?: () => void } | undefined;
  const makeRoom = async (size: number): Promise<Buffer> => {
    if (size > MAX_BYTES) {
      throw failure('ERR_UNSUPPORTED_IMAGE', `${quote(url)} is larger than 2 GiB`);
    }
    if (reserved?.size !== size) {
      reserved?.giveBack?.();
      reserved = { size, giveBack: await reserve?.(size) };
    }
    try {
      return allocate(size);
    } catch (cause) {
      throw failure('ERR_OUT_OF_MEMORY', `there is no memory to read ${quote(url)}`, cause);
    }
  };
  return s3.request('read', url, { signal }, async (client, sdk) => {
    const answer = await client.send(new sdk.GetObjectCommand(object), options);
    // The connection may fail while the job waits for memory. Reading reports that.
    const body = (answer.Body as Readable).on('error', () => {});
    try {
      // A proxy may leave the length out.
      answer.ContentLength ??= (
        await client.send(new sdk.HeadObjectCommand(object), options)
      ).ContentLength;
      const facts = factsOf(answer);
      const bytes = await makeRoom(facts.size).catch((error) =>
        Promise.reject(new FatalError(error)),
      );
      let length = 0;
      // Iterating the stream would first join its chunks, which is one more copy.
      body.on('data', (chunk: Buffer) => {
        chunk.copy(bytes, Math.min(length, bytes.length));
        length += chunk.length;
      });
      await finished(body).catch((error) => {
        // The SDK compares the checksum, and gives a mismatch no code.
        const whole = length === bytes.length && codeOf(error) === undefined;
        throw whole ? badAnswer('WrongChecksum') : error;
      });
      if (length === bytes.length) return { facts, bytes };
      throw badAnswer('WrongLength');
    } finally {
      body.destroy();
    }
  });
}

export async function put(
  s3: Connection,
  url: string,
  bytes: Uint8Array,
  { signal, type, cacheControl, modified }: Writing,
): Promise<void> {
  // It serves as signature and checksum. The SDK would make a pass for each, at every attempt.
  const digest = await sha256(bytes);
  const upload: Send<void> = async (client, sdk) => {
    const checksums = (await client.config.requestChecksumCalculation()) === 'WHEN_SUPPORTED';
    const command = new sdk.PutObjectCommand({
      ...splitUrl(url),
      Body: bytes,
      ContentType: type,
      CacheControl: cacheControl,
      ChecksumSHA256: checksums ? digest.toString('base64') : undefined,
      // S3 sets Last-Modified itself. This is where rclone and s3fs keep a file's own time.
      Metadata: modified && { mtime: (Math.floor(modified() * 1e6) / 1e6).toFixed(6) },
    });
    command.middlewareStack.add(
      (next) => (args) => {
        const { headers } = args.request as { headers: Record<string, string> };
        headers['x-amz-content-sha256'] = digest.toString('hex');
        return next(args);
      },
      { step: 'build' },
    );
    const { ETag } = await client.send(command, { abortSignal: signal });
    if (!ETag) throw badAnswer('MissingETag');
  };
  await s3.uploads.inTurn(bytes.length, () => s3.request('write', url, { signal }, upload), signal);
}

export async function remove(s3: Connection, url: string): Promise<void> {
  await s3.request('write', url, {}, (client, sdk) =>
    client.send(new sdk.DeleteObjectCommand(splitUrl(url))),
  );
}

/** Web Crypto would use the pool, but its copy of the bytes costs this thread more than hashing. */
async function sha256(bytes: Uint8Array): Promise<Buffer> {
  const hash = process.getBuiltinModule('node:crypto').createHash('sha256');
  for (let at = 0; at < bytes.length; at += HASHED_AT_ONCE) {
    if (at > 0) await nextTurn();
    hash.update(bytes.subarray(at, at + HASHED_AT_ONCE));
  }
  return hash.digest();
}

export function listPage(s3: Connection, prefix: string, request: PageRequest): Promise<Page> {
  const { Bucket, Key: Prefix } = splitUrl(prefix);
  return s3.request('list', prefix, request, async (client, sdk) => {
    const command = new sdk.ListObjectsV2Command({
      Bucket,
      Prefix,
      ContinuationToken: request.token,
      StartAfter: request.after,
      MaxKeys: request.most,
      // XML cannot hold every character that a key can.
      EncodingType: 'url',
    });
    const answer = await client.send(command, { abortSignal: request.signal });
    if (!answer.Contents && !answer.Name && answer.IsTruncated === undefined)
      throw badAnswer('NotAListing');
    const objects = new Map<string, Facts>();
    for (const { Key = '', Size = 0, LastModified } of answer.Contents ?? []) {
      const key = answer.EncodingType ? decodeURIComponent(Key.replaceAll('+', ' ')) : Key;
      const changed = Number(LastModified);
      objects.set(`s3://${Bucket}/${key}`, { size: Size, changed, created: changed });
    }
    return { objects, token: answer.IsTruncated ? answer.NextContinuationToken : undefined };
  });
}

function factsOf({ ContentLength, LastModified, Metadata, ETag }: HeadObjectOutput): ObjectFacts {
  const changed = Number(LastModified ?? Date.now());
  const own = /^\d{1,11}(?:\.\d+)?$/.exec(Metadata?.mtime ?? '');
  const modified = own ? 1000 * Number(own[0]) : changed;
  return { size: ContentLength ?? 0, modified, changed, created: changed, etag: ETag };
}
