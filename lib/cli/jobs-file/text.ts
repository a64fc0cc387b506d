import { failure } from '../../engine/errors.js';

const MARK_BYTES = 4;

/** Decodes UTF-8 or UTF-16. Bytes that are neither come out as U+FFFD. */
export async function* decodeText(
  label: string,
  chunks: AsyncIterable<Uint8Array>,
): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let head = Buffer.alloc(0);
  for await (const chunk of chunks) {
    if (decoder) {
      yield decoder.decode(chunk, { stream: true });
      continue;
    }
    head = Buffer.concat([head, chunk]);
    if (head.length < MARK_BYTES) continue;
    decoder = new TextDecoder(encodingOf(head));
    const text = decoder.decode(head, { stream: true });
    if (text.slice(0, 64).includes('\0')) {
      throw failure(
        'ERR_JOBS_ENCODING',
        `${label} must be text in UTF-8 or UTF-16, but is neither`,
      );
    }
    yield text;
  }
  yield decoder ? decoder.decode() : new TextDecoder(encodingOf(head)).decode(head);
}

/** JSON and a header start with an ASCII character, so UTF-16 shows even without a byte-order mark. */
export function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return 'utf-8';
}
