import { buffer } from 'node:stream/consumers';
import { failure, quote } from '../../engine/errors.js';
import { show } from '../../support/errors.js';
import { isPipe } from '../batch/from-jobs-file.js';
import { bytesOf } from '../jobs-file/read.js';
import type { Cells } from '../templates/job-template.js';
import { type Bytes, findEncoding, textOf } from './encoding.js';
import { columnOf, findHeader } from './header.js';
import { recordsOf } from './records.js';

/** `row` is the number that a spreadsheet shows, and `line` the one that a text editor does. */
export type Row = { line: number; row: number } & ({ cell: Cells } | { error: Error });

export interface Table {
  /** Streams the rows below the header that are not empty. */
  rows(): AsyncGenerator<Row>;
}

const HEAD_LENGTH = 64 * 1024;
const CHUNK_BYTES = 16 * 1024;

/** Opens a CSV file that has a column for each of `fields`. */
export async function openTable(
  path: string,
  fields: ReadonlySet<string>,
  given?: string,
): Promise<Table> {
  const label = path === '-' ? 'standard input' : quote(path);
  // The file is read more than once, which a pipe cannot be.
  const whole = isPipe(path) ? await buffer(bytesOf(path)) : undefined;
  const bytes: Bytes = () => (whole ? chunksOf(whole) : bytesOf(path, CHUNK_BYTES));
  const encoding = await findEncoding(label, bytes, given);
  const text = () => textOf(bytes, encoding);
  let head = '';
  for await (const piece of text()) {
    head += piece;
    if (head.length >= HEAD_LENGTH) break;
  }
  const header = await findHeader(label, head, fields);
  const columns = new Map([...fields].map((field) => [field, columnOf(label, header, field)]));
  const [{ delimiter }, width] = [header, header.cells.length];

  function cellsOf(cells: readonly string[], n: number): Cells {
    const cell = (field: string): string => {
      const column = columns.get(field);
      // Excel leaves out the delimiters of a row's last cells if they are empty.
      const text = column === undefined ? String(n) : (cells[column] ?? '');
      if (!text.includes('\ufffd')) return text;
      const message = `its cell ${show(text)} has lost a character, or is not ${encoding.toUpperCase()}`;
      throw failure('ERR_BAD_ROW', message);
    };
    return Object.assign(cell, { delimiter });
  }

  async function* rows(): AsyncGenerator<Row> {
    let [row, count] = [0, 0];
    for await (const { line, cells, fault } of recordsOf(text(), delimiter, header.firstLine)) {
      row++;
      if (line <= header.line || !(fault || cells.some(Boolean))) continue;
      // Files that were joined have their header again.
      if (width > 1 && header.cells.every((name, i) => (cells[i] ?? '') === name)) continue;
      count++;
      if (fault || cells.slice(width).some(Boolean)) {
        const message =
          fault ??
          `it has ${cells.length} cells, but the header has ${width}; a cell that holds ${show(delimiter)} goes in double quotes`;
        yield { line, row, error: failure('ERR_BAD_ROW', message) };
      } else {
        yield { line, row, cell: cellsOf(cells, count) };
      }
    }
  }
  return { rows };
}

function* chunksOf(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
}
