import { Parser } from 'csv-parse';
import { MAX_JOB_BYTES } from '../../job/check-job.js';

/** Gives a file's text from its start, each time that it is called. */
export type Text = () => AsyncIterable<string> | Iterable<string>;

/** What a spreadsheet shows as one row. It has no cells if its quotes are wrong. */
export interface CsvRecord {
  /** Where it starts. */
  readonly line: number;
  readonly cells?: string[];
}

// A quote in the middle of a cell, as in 5" nail, is text.
const LENIENT = {
  relax_column_count: true,
  relax_quotes: true,
  trim: true,
  record_delimiter: '\n',
};

// Cells at either end of a joined file: a byte-order mark, and DOS's end of file.
// biome-ignore lint/suspicious/noControlCharactersInRegex: it is what is being removed
const PADDING = /^\s+|[\s\x1a]+$/g;

/** Streams the records from a line on. One whose quote is left open does not take the next with it. */
export async function* recordsOf(
  text: Text,
  delimiter: string,
  from: number,
): AsyncGenerator<CsvRecord> {
  for (let line = from; ; line++) {
    const found: CsvRecord[] = [];
    const parser = new Parser({
      ...LENIENT,
      delimiter,
      raw: true,
      max_record_size: MAX_JOB_BYTES,
      on_record(parsed) {
        const { record, raw } = parsed as unknown as { record: string[]; raw: string };
        const breaks = record.join('').split('\n').length - 1;
        if (breaks > 0 && swallowsRows(record, raw)) throw new Error('a quote is left open');
        found.push({ line, cells: record.map((cell) => cell.replace(PADDING, '')) });
        line += breaks + 1;
        return null;
      },
    });
    // The callbacks below get each error too.
    parser.on('error', () => {});
    const feed = (piece?: string) =>
      new Promise((done) => (piece === undefined ? parser.end(done) : parser.write(piece, done)));
    let error: unknown;
    for await (const piece of fromLine(text, line)) {
      error = await feed(piece);
      yield* found.splice(0);
      if (error) break;
    }
    error ||= await feed();
    yield* found;
    if (!error) return;
    yield { line };
  }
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

async function* fromLine(text: Text, first: number): AsyncGenerator<string> {
  let line = 1;
  for await (const piece of text()) {
    let start = 0;
    while (line < first && start < piece.length) {
      const end = piece.indexOf('\n', start);
      start = end < 0 ? piece.length : end + 1;
      if (end >= 0) line++;
    }
    if (start < piece.length) yield piece.slice(start);
  }
}
