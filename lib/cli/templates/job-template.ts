import { win32 } from 'node:path';
import { failure, quote, toError } from '../../engine/errors.js';
import { checkStoredJob, MAX_JOB_BYTES, outputName } from '../../job/check-job.js';
import type { CheckedJob } from '../../job/job.js';
import { show } from '../../support/errors.js';
import { usage } from '../exit-code.js';
import { numeric } from '../flags.js';
import { parseValue } from '../jobs-file/parse.js';
import { bytesOf } from '../jobs-file/read.js';
import { decodeText } from '../jobs-file/text.js';
import { fillTemplate, parseTemplate, type Template } from './fields.js';

/** Gives a row's cell in the column that a field names. */
export interface Cells {
  (field: string): string;
  /** Of the row's file. */
  readonly delimiter?: string;
}

type Filler = (cell: Cells) => unknown;

const PATH_KEYS = new Set(['input', 'mask', 'fontFile', 'output']);
/** Any other key may take a number, or true or false. */
const TEXT_KEYS = new Set(['text', 'name', 'font', 'color', 'outline', 'background']);

const LONGEST_NUMBER = 400;

/** What is looked at before the batch starts. */
const TRIED_KEYS = ['input', 'mask', 'font', 'fontFile', 'color', 'background', 'visible'];

/** A job whose strings have `{fields}`. Cells go into its parsed values, and never into its JSON. */
export class JobTemplate {
  /** The fields, as they are spelled. */
  readonly columns = new Set<string>();
  /** The `s3://` objects and folders that it names. */
  readonly buckets: string[] = [];
  variesInputs = false;
  readonly #path: string;
  /** The keys that have a field, by the names that errors give them. */
  readonly #varying = new Set<string>();
  readonly #fill: Filler;
  /** The name of the first output that has no field. */
  #fixedOutput: string | undefined;

  private constructor(path: string, value: unknown) {
    this.#path = path;
    this.#fill = this.#compile('job', '', value);
  }

  static async read(path: string): Promise<JobTemplate> {
    let text = '';
    for await (const part of decodeText(quote(path), bytesOf(path))) {
      text += part;
      if (text.length > MAX_JOB_BYTES) break;
    }
    const parsed = parseValue({ line: 1, column: 1, text });
    if ('error' in parsed) throw usage(`${path}:${parsed.line}: ${parsed.error.message}`);
    try {
      return new JobTemplate(path, parsed.value);
    } catch (error) {
      throw usage(`${path}: ${toError(error).message}`);
    }
  }

  jobFor(cell: Cells): CheckedJob {
    return checkStoredJob(this.#fill(cell));
  }

  /** A row's error as the template's, unless it is about a key that a cell fills. */
  faultIn({ message }: Error): Error | undefined {
    // Every check's message starts with the name of its field.
    const [field = ''] = /^job[\w.[\]]*/.exec(message) ?? [];
    return field && !this.#varying.has(field) ? usage(`${this.#path}: ${message}`) : undefined;
  }

  checkOutputVaries(): void {
    if (!this.#fixedOutput) return;
    throw usage(
      `${this.#path}: ${this.#fixedOutput} has no {field}, so every row would be written to one file; put a column or {n} in it`,
    );
  }

  /** The base and the layers of one of its jobs, less groups and all that depends on the row. */
  fixedPartOf(job: CheckedJob): CheckedJob {
    const varies = (name: string): boolean =>
      [...this.#varying].some((each) => each === name || each.startsWith(`${name}[`));
    const fixed = (list: CheckedJob['layers'], name: string) =>
      list.flatMap((layer, i) => {
        const has = (key: string) => varies(`${name}[${i}].${key}`) || varies(`${name}.${key}`);
        if (layer.layers || TRIED_KEYS.some(has)) return [];
        return has('text') ? { ...layer, text: '' } : layer;
      });
    const layers = (job.outputs ?? [job]).flatMap(({ layers }, i) =>
      layers ? fixed(layers, `${outputName(job, i)}.layers`) : fixed(job.layers, 'job.layers'),
    );
    return { input: varies('job.input') ? undefined : job.input, layers: [...new Set(layers)] };
  }

  #compile(name: string, key: string, value: unknown): Filler {
    if (typeof value === 'string') return this.#compileString(name, key, value);
    if (typeof value !== 'object' || value === null) return () => value;
    if (key === 'layers') return this.#compileLayers(name, value);
    if (Array.isArray(value)) {
      const items = value.map((item, i) => this.#compile(`${name}[${i}]`, key, item));
      return (cell) => items.map((item) => item(cell));
    }
    const members = this.#compileMembers(name, value);
    return (cell) => fillMembers(members, cell);
  }

  #compileMembers(name: string, value: object): Map<string, Filler> {
    const entries = Object.entries(value);
    return new Map(entries.map(([key, each]) => [key, this.#compile(`${name}.${key}`, key, each)]));
  }

  /** A layer that is hidden, or clipped to a hidden one, keeps only its place and needs no cell. */
  #compileLayers(name: string, value: object): Filler {
    const isList = Array.isArray(value);
    const layers = (isList ? value : [value]).map((layer: unknown, i) => {
      const path = isList ? `${name}[${i}]` : name;
      const isObject = typeof layer === 'object' && layer !== null && !Array.isArray(layer);
      return isObject ? this.#compileMembers(path, layer) : this.#compile(path, '', layer);
    });
    return (cell) => {
      let baseHidden = false;
      const filled = layers.map((layer) => {
        if (typeof layer === 'function') return layer(cell);
        const clip = layer.get('clip')?.(cell) === true;
        const hidden = (clip && baseHidden) || layer.get('visible')?.(cell) === false;
        if (!clip) baseHidden = hidden;
        return hidden ? { layers: [], visible: false, clip } : fillMembers(layer, cell);
      });
      return isList ? filled : filled[0];
    };
  }

  #compileString(name: string, key: string, text: string): Filler {
    const template = parseTemplate(name, text);
    const { parts, fields } = template;
    const isPath = PATH_KEYS.has(key);
    const folder = fields.length > 0 ? parts[0].replace(/[^/\\]*$/, '') : parts[0];
    if (isPath && /^s3:\/\/[^/]/i.test(folder)) this.buckets.push(folder);
    if (fields.length === 0 && key === 'output') this.#fixedOutput ??= name;
    if (fields.length === 0) return () => parts[0];
    for (const field of fields) this.columns.add(field);
    this.#varying.add(name);
    this.variesInputs ||= isPath && key !== 'output';
    if (isPath) return (cell) => fillPath(name, template, folder, fields.map(cell));
    if (TEXT_KEYS.has(key)) return (cell) => fillTemplate(template, fields.map(cell));
    return (cell) =>
      toValue(
        fillTemplate(
          template,
          fields.map((field) => withDecimalPoint(name, cell(field), cell.delimiter)),
        ),
      );
  }
}

function fillMembers(members: ReadonlyMap<string, Filler>, cell: Cells): object {
  return Object.fromEntries(Array.from(members, ([key, member]) => [key, member(cell)]));
}

/** Spreadsheets write TRUE and FALSE. */
function toValue(text: string): unknown {
  if (text.length > LONGEST_NUMBER) return text;
  return /^(?:true|false)$/i.test(text) ? text.length === 'true'.length : numeric(text);
}

/** Where a comma does not part the cells, it may part a number, as in 0,75 or 12,5%. */
function withDecimalPoint(name: string, cell: string, delimiter = ','): string {
  if (delimiter === ',' || !/^[+-]?\d*,\d+(?:e[+-]?\d+|%|[a-z]*)$/i.test(cell)) return cell;
  // Only the countries that write a decimal comma save with semicolons.
  if (delimiter !== ';' && /^[+-]?[1-9]\d{0,2},\d{3}(?!\d)/.test(cell)) {
    const [whole, decimal] = [cell.replace(',', ''), cell.replace(',', '.')];
    throw failure(
      'ERR_BAD_ROW',
      `${name} is ${show(cell)}, which is unclear; write ${whole} or ${decimal}`,
    );
  }
  return cell.replace(',', '.');
}

/** Judged as on Windows too, since a worker may run there. */
function fillPath(name: string, template: Template, folder: string, cells: string[]): string {
  if (cells.every((cell) => cell === '')) {
    throw failure(
      'ERR_BAD_ROW',
      `${name} needs the column ${show(template.fields[0])}, but its cell is empty`,
    );
  }
  const path = fillTemplate(template, cells);
  const rest = path.slice(folder.length);
  if (/\p{Cc}/u.test(rest)) {
    throw failure(
      'ERR_BAD_ROW',
      `${name} would have a line break or another control character: ${show(path)}`,
    );
  }
  const isRooted =
    folder === '' && (win32.parse(rest).root !== '' || /^[a-z][a-z\d+.-]+:\/\//i.test(rest));
  // In a file: URL, %2e is a dot.
  const steps = /^file:/i.test(folder) ? rest.replace(/%2e/gi, '.') : rest;
  if (!isRooted && !/(?:^|[/\\])\.\.(?:[/\\]|$)/.test(steps)) return path;
  const named = folder
    ? `${quote(folder)}, the folder that the template names`
    : 'the current folder';
  throw failure(
    'ERR_OUTSIDE_ROOT',
    `${name} would be ${show(path)}, which is not a way down from ${named}`,
  );
}
