import { parse } from 'csv-parse/sync';
import { codeOf } from '../../engine/errors.js';
import { MAX_JOB_BYTES } from '../../job/check-job.js';

/** What a spreadsheet shows as one row. */
export interface CsvRecord {
  /** Where it starts. */
  readonly line: number;
  readonly cells: string[];
  /** Why it has no cells. */
  readonly fault?: string;
}

const LONGEST_RECORD = MAX_JOB_BYTES;
const OPEN_QUOTE = 'a cell starts with a quote, and does not end with one';
const TOO_LONG = 'it is longer than 1 MiB';

// A quote in the middle of a cell, as in 5" nail, is text.
const FIRST_RECORD = { relax_quotes: true, trim: true, record_delimiter: '\n', raw: true, to: 1 };

/**
 * Streams the records from line `from` on. Each is parsed alone, so that a bad one costs only its
 * own line, and the text in memory is never much more than two of the longest.
 */
export async function* recordsOf(
  pieces: AsyncIterable<string> | Iterable<string>,
  delimiter: string,
  from: number,
): AsyncGenerator<CsvRecord> {
  let [text, line, skipping] = ['', 1, false];

  /** Reads until no more than `reserve` characters are left. */
  function* drain(reserve: number): Generator<CsvRecord> {
    let at = 0;
    while (text.length - at > reserve) {
      let end = lineEnd(text, at);
      if (!skipping && line >= from) {
        const record = recordAt(text, at, end, delimiter);
        yield { line, cells: record.cells.map(unpadded), fault: record.fault };
        for (let more = record.breaks ?? 0; more > 0; more--, line++) end = lineEnd(text, end + 1);
      }
      // The rest of a line that is too long comes with the next pieces.
      skipping = end === text.length;
      if (!skipping) line++;
      at = end + 1;
    }
    text = text.slice(at);
  }

  for await (const piece of pieces) {
    text += piece;
    if (text.length > 2 * LONGEST_RECORD) yield* drain(LONGEST_RECORD);
  }
  yield* drain(0);
}

/** The record whose first line is from `start` to `end`, and the line breaks in its cells. */
function recordAt(
  text: string,
  start: number,
  end: number,
  delimiter: string,
): Omit<CsvRecord, 'line'> & { breaks?: number } {
  if (end - start > LONGEST_RECORD) return { cells: [], fault: TOO_LONG };
  let lines = text.slice(start, end);
  if (!lines.includes('"')) return { cells: lines.split(delimiter) };
  for (;;) {
    try {
      const [first] = parse(lines, { ...FIRST_RECORD, delimiter });
      const { record, raw } = first as unknown as { record: string[]; raw: string };
      if (swallowsRows(record, raw)) break;
      return { cells: record, breaks: record.join('').split('\n').length - 1 };
    } catch (error) {
      if (codeOf(error) !== 'CSV_QUOTE_NOT_CLOSED') break;
    }
    // The cell goes on in the next lines. Doubling keeps the work linear.
    const further = lineEnd(text, start + 2 * lines.length + 1);
    const longest = text.lastIndexOf('\n', start + LONGEST_RECORD);
    const more = text.slice(start, further - start > LONGEST_RECORD ? longest : further);
    if (more.length <= lines.length) break;
    lines = more;
  }
  return { cells: [], fault: OPEN_QUOTE };
}

function lineEnd(text: string, from: number): number {
  const end = text.indexOf('\n', from);
  return end < 0 ? text.length : end;
}

/** Where files were joined, a cell may have a byte-order mark, which `trim` takes, or DOS's end mark. */
function unpadded(cell: string): string {
  return cell.replaceAll('\x1a', '').trim();
}

/**
 * A stray quote that opens a cell is closed by the next row that has one, with text after it. The
 * parser then puts the quote back at the cell's start, where a real one would have been tripled.
 */
function swallowsRows(cells: readonly string[], raw: string): boolean {
  return cells.some(
    (cell) => cell[0] === '"' && cell.includes('\n') && !raw.includes(cell.replaceAll('"', '""')),
  );
}
