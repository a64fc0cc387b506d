import { failure } from '../../engine/errors.js';
import { show } from '../../support/errors.js';
import { encodingOf } from '../jobs-file/text.js';
import { printNotice } from '../terminal.js';

/** Reads a file from its start, each time that it is called. */
export type Bytes = () => AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

// A zip file, as Excel and Numbers save their own, and Excel's older format.
const WORKBOOK = /^(?:504b0304|d0cf11e0)/;

// What other code pages look like when they are read as Windows-1252.
const SIGNS_OF_OTHERS = [
  // Bytes that it does not use.
  /[\x80-\x9f]/,
  // Cyrillic, Greek, Chinese and Japanese: whole words without an ASCII letter.
  /[^\0-\x7f\xa0€–—…‘’“”•·«»]{4}/,
  // Mac Roman, DOS and Central Europe: signs and capitals in the middle of words.
  /\p{Ll}[ŽŠŒŸ†‡ˆ‰ƒ„‚¾¹¿¡¤¥¢]\p{L}|\p{Ll}[ŽŠŒŸˆƒ‚]|\p{Ll}³\p{Ll}|\p{L}£\p{L}/u,
  // UTF-8, where files of two encodings were joined.
  /[ÂÃ][\xa1-\xbf]|â€/,
];

/** What a byte-order mark says, else what `given` does, else UTF-8, else Windows-1252. */
export async function findEncoding(label: string, bytes: Bytes, given?: string): Promise<string> {
  let head = Buffer.alloc(0);
  for await (const chunk of bytes()) {
    head = Buffer.from(chunk.subarray(0, 4));
    break;
  }
  const start = head.toString('hex');
  if (WORKBOOK.test(start)) throw badEncoding(`${label} is a workbook; export its sheet as CSV`);
  if (/^(?:fffe0000|0000|..000000)/.test(start)) {
    throw badEncoding(`${label} is UTF-32, or no text; save it as CSV in UTF-8`);
  }
  if (start.startsWith('efbbbf')) return 'utf-8';
  if (given && !/^(?:fffe|feff)/.test(start)) return given;
  const wide = encodingOf(head);
  if (wide !== 'utf-8' || (await isUtf8(bytes))) return wide;

  let [line, sample] = [0, ''];
  for await (const text of linesOf(bytes, 'windows-1252')) {
    line++;
    const words = text.match(/[^\0-/:-@]+/g)?.filter((word) => /[^\0-\x7f]/.test(word)) ?? [];
    const odd = words.find((word) => SIGNS_OF_OTHERS.some((sign) => sign.test(word)));
    sample ||= words[0] ?? '';
    if (odd === undefined) continue;
    throw badEncoding(
      `${label} is not UTF-8, and as Windows-1252 its line ${line} has ${show(odd)}; save it as CSV in UTF-8, or name its encoding with --rows-encoding, such as windows-1251, macintosh or shift_jis`,
    );
  }
  printNotice(
    `${label} is not UTF-8, and is read as Windows-1252, which gives ${show(sample)}; --rows-encoding names another encoding`,
  );
  return 'windows-1252';
}

/** The text in pieces, with every line break as \n. Bytes that are no character become U+FFFD. */
export async function* textOf(bytes: Bytes, encoding: string): AsyncGenerator<string> {
  const decoder = new TextDecoder(encoding);
  let afterReturn = false;
  for await (const chunk of bytes()) {
    // Without `stream`, some versions of Node read Windows-1252 as Latin-1, and lose the euro sign.
    const text = decoder.decode(chunk, { stream: true });
    if (text === '') continue;
    yield text.slice(afterReturn && text[0] === '\n' ? 1 : 0).replace(/\r\n?/g, '\n');
    afterReturn = text.endsWith('\r');
  }
  yield decoder.decode();
}

async function* linesOf(bytes: Bytes, encoding: string): AsyncGenerator<string> {
  let rest = '';
  for await (const text of textOf(bytes, encoding)) {
    const lines = text.split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() as string;
    yield* lines;
  }
  yield rest;
}

async function isUtf8(bytes: Bytes): Promise<boolean> {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  const takes = (chunk?: Uint8Array): boolean => {
    try {
      decoder.decode(chunk, { stream: chunk !== undefined });
      return true;
    } catch {
      return false;
    }
  };
  for await (const chunk of bytes()) if (!takes(chunk)) return false;
  return takes();
}

function badEncoding(message: string): Error {
  return failure('ERR_BAD_ROWS', message);
}
