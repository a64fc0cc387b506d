// The three kinds of text chunk.
import { promisify } from 'node:util';
import { deflate, inflate } from 'node:zlib';
import { codeOf, failure } from '../../engine/errors.js';
import { yieldToEventLoop } from '../../engine/event-loop.js';
import { without } from '../../metadata/text.js';
import { type Chunk, type Chunks, chunk, type Parts } from './chunks.js';

/** For all of a file's texts together, since a kilobyte can inflate to a megabyte. */
const MAX_INFLATED_BYTES = 32 << 20;
const LONGEST_KEYWORD = 79;

export function isText({ type }: Chunk): boolean {
  return type === 'tEXt' || type === 'zTXt' || type === 'iTXt';
}

/** The first intact text under each wanted keyword. Keywords are in lower case. */
export async function readTexts(
  label: string,
  chunks: Chunks,
  wanted: ReadonlySet<string>,
): Promise<Map<string, Buffer>> {
  const texts = new Map<string, Buffer>();
  let room = MAX_INFLATED_BYTES;
  for (const found of chunks.all.filter(isText)) {
    await yieldToEventLoop();
    const { keyword, body, compressed } = split(found.type, chunks.data(found)) ?? {};
    if (!keyword || !body || !wanted.has(keyword) || texts.has(keyword)) continue;
    try {
      const bytes = compressed
        ? await promisify(inflate)(body, { maxOutputLength: room + 1, chunkSize: chunkFor(body) })
        : body;
      if (compressed) room = Math.max(room - bytes.length, 0);
      texts.set(keyword, bytes.at(-1) === 0 ? bytes.subarray(0, -1) : bytes);
    } catch (cause) {
      if (codeOf(cause)?.endsWith('BUFFER_TOO_LARGE') || room === 0) {
        const message = `${label} has more than ${MAX_INFLATED_BYTES >> 20} MiB of compressed text, which is too much to keep`;
        throw failure('ERR_UNSUPPORTED_IMAGE', message, cause);
      }
      // A damaged text is skipped, but is charged what it may have inflated to.
      room = Math.max(room - 1032 * body.length, 0);
    }
  }
  return texts;
}

/** Each chunk of output is a trip to the pool. */
function chunkFor({ length }: Buffer): number {
  return Math.min(Math.max(16 * length, 16 << 10), 1 << 20);
}

function split(
  type: string,
  data: Buffer | undefined,
): { keyword: string; body: Buffer; compressed: boolean } | undefined {
  const end = data?.subarray(0, LONGEST_KEYWORD + 1).indexOf(0) ?? -1;
  if (!data || end < 1) return undefined;
  const keyword = data.toString('latin1', 0, end).toLowerCase();
  if (type === 'tEXt') return { keyword, body: data.subarray(end + 1), compressed: false };
  if (type === 'zTXt') return { keyword, body: data.subarray(end + 2), compressed: true };
  const languageEnd = data.indexOf(0, end + 3);
  const translationEnd = languageEnd < 0 ? -1 : data.indexOf(0, languageEnd + 1);
  if (translationEnd < 0) return undefined;
  return { keyword, body: data.subarray(translationEnd + 1), compressed: data[end + 1] === 1 };
}

/** ASCII goes in the kind that every reader knows. */
export function textChunk(keyword: string, text: string): Parts {
  if (!/^[\n -~]*$/.test(text)) return unicodeChunk(keyword, text);
  return chunk('tEXt', Buffer.from(`${keyword}\0${text}`));
}

export function unicodeChunk(keyword: string, text: string): Parts {
  return chunk('iTXt', Buffer.from(`${keyword}\0\0\0\0\0${text.replaceAll('\0', '')}`));
}

/** ImageMagick's way to carry a block: its name, its length and its bytes in hexadecimal. */
export function parseRawProfile(text: Buffer | undefined): Buffer | undefined {
  const head = text && /^\n?[^\n]{0,80}\n *(\d+)\s/.exec(text.toString('latin1', 0, 256));
  if (!head) return undefined;
  const digits = without(text.toString('latin1', head[0].length), /\s+/g);
  const bytes = Buffer.from(digits, 'hex');
  return bytes.length > 0 ? bytes.subarray(0, Number(head[1])) : undefined;
}

export async function rawProfileChunk(name: string, bytes: Buffer): Promise<Parts> {
  const lines = bytes.toString('hex').replace(/.{1,72}/g, '$&\n');
  const text = `\n${name}\n${String(bytes.length).padStart(8)}\n${lines}`;
  return chunk('zTXt', Buffer.from(`Raw profile type ${name}\0\0`), await promisify(deflate)(text));
}
