import { failure } from '../../engine/errors.js';
import { show } from '../../support/errors.js';
import { nearest } from '../../support/nearest.js';
import { plainName } from '../templates/fields.js';
import { recordsOf } from './records.js';

export interface Header {
  readonly delimiter: string;
  /** The first line that a spreadsheet shows. */
  readonly firstLine: number;
  readonly line: number;
  readonly cells: readonly string[];
}

/** Counts the rows, unless a column has that name. */
export const COUNTER = 'n';

// A file with one column has no delimiter, and then a comma is text.
const NO_DELIMITER = '\0';
const DELIMITERS = [',', ';', '\t', '|'];

// A title and notes may stand above the header.
const SEARCHED_ROWS = 50;
const LISTED_COLUMNS = 12;

/** The header is the first row that has the template's columns, which also settles the delimiter. */
export async function findHeader(
  label: string,
  head: string,
  fields: Iterable<string>,
): Promise<Header> {
  const needed = [...fields].filter((field) => plainName(field) !== COUNTER);
  const declared = /^"?sep=(.)"?[,;\t ]*\n/i.exec(head)?.[1];
  const firstLine = declared ? 2 : 1;
  const rows: (Header & { found: number; filled: number })[] = [];
  for (const delimiter of declared ? [declared] : [NO_DELIMITER, ...DELIMITERS]) {
    let count = 0;
    for await (const { line, cells } of recordsOf([head], delimiter, firstLine)) {
      const filled = cells.filter(Boolean).length;
      if (filled === 0) continue;
      const names = new Set(cells.map(plainName));
      const found = needed.filter((field) => names.has(plainName(field))).length;
      rows.push({ delimiter, firstLine, line, cells, found, filled });
      if (++count === SEARCHED_ROWS) break;
    }
  }
  if (rows.length === 0)
    throw failure('ERR_BAD_ROWS', `${label} is empty, or has no header near its start`);

  // A title has one cell, and may be the very name of a column.
  const isWide = ({ filled }: { filled: number }): number =>
    Number(filled > 1 && needed.length > 0);
  const [best] = rows.sort(
    (a, b) =>
      b.found - a.found ||
      isWide(b) - isWide(a) ||
      a.line - b.line ||
      b.cells.length - a.cells.length,
  );
  const names = best.cells.filter(Boolean);
  const missing = needed.find(
    (field) => !names.some((name) => plainName(name) === plainName(field)),
  );
  if (missing === undefined) return best;
  const meant = nearest(missing, names);
  const listed =
    names.slice(0, LISTED_COLUMNS).map(show).join(', ') +
    (names.length > LISTED_COLUMNS ? ', …' : '');
  const hint = meant ? `the nearest is ${show(meant)}` : `its line ${best.line} has ${listed}`;
  throw failure(
    'ERR_BAD_ROWS',
    `the template has the field {${missing}}, but ${label} has no such column; ${hint}`,
  );
}

/** The place of a field's column, or nothing for the counter. */
export function columnOf(
  label: string,
  { cells, line }: Header,
  field: string,
): number | undefined {
  const places = (matches: (cell: string) => boolean) =>
    cells.flatMap((cell, i) => (matches(cell) ? i : []));
  const alike = places((cell) => plainName(cell) === plainName(field));
  const exact = alike.length > 1 ? places((cell) => cell === field.trim()) : alike;
  if (alike.length === 0 || exact.length === 1) return exact[0];
  const message = `{${field}} could be column ${alike.map((i) => i + 1).join(' or ')} of ${label}, as line ${line} gives them one name; rename one`;
  throw failure('ERR_BAD_ROWS', message);
}
