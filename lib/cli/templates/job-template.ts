import { win32 } from 'node:path';
import { failure, quote, toError } from '../../engine/errors.js';
import { checkStoredJob, MAX_JOB_BYTES } from '../../job/check-job.js';
import type { CheckedJob } from '../../job/job.js';
import { show } from '../../support/errors.js';
import { usage } from '../exit-code.js';
import { numeric } from '../flags.js';
import { parseValue } from '../jobs-file/parse.js';
import { bytesOf } from '../jobs-file/read.js';
import { decodeText } from '../jobs-file/text.js';
import { fillTemplate, parseTemplate, type Template } from './fields.js';

/** Gives a row's cell in the column that a field names. */
export type Cells = (field: string) => string;

type Filler = (cell: Cells) => unknown;

const PATH_KEYS = new Set(['input', 'mask', 'fontFile', 'output']);
/** Any other key may take a number, or true or false. */
const TEXT_KEYS = new Set(['text', 'name', 'font', 'color', 'outline', 'background']);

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
    if (this.#varying.has('job.output')) return;
    throw usage(
      `${this.#path}: job.output has no {field}, so every row would be written to one file; put a column or {n} in it`,
    );
  }

  /** One of its jobs, less its groups and all that depends on the row. */
  fixedPartOf(job: CheckedJob): CheckedJob {
    const varies = (name: string): boolean =>
      [...this.#varying].some((each) => each === name || each.startsWith(`${name}[`));
    const layers = job.layers.flatMap((layer, i) => {
      const has = (key: string) => varies(`job.layers[${i}].${key}`) || varies(`job.layers.${key}`);
      if (layer.layers || TRIED_KEYS.some(has)) return [];
      return has('text') ? { ...layer, text: '' } : layer;
    });
    return { input: varies('job.input') ? undefined : job.input, layers };
  }

  #compile(name: string, key: string, value: unknown): Filler {
    if (typeof value === 'string') return this.#compileString(name, key, value);
    if (typeof value !== 'object' || value === null) return () => value;
    if (Array.isArray(value)) {
      const items = value.map((item, i) => this.#compile(`${name}[${i}]`, key, item));
      return (cell) => items.map((item) => item(cell));
    }
    const members = Object.entries(value).map(
      ([each, member]) => [each, this.#compile(`${name}.${each}`, each, member)] as const,
    );
    return (cell) => Object.fromEntries(members.map(([each, member]) => [each, member(cell)]));
  }

  #compileString(name: string, key: string, text: string): Filler {
    const template = parseTemplate(name, text);
    const { parts, fields } = template;
    const isPath = PATH_KEYS.has(key);
    const folder = fields.length > 0 ? parts[0].replace(/[^/\\]*$/, '') : parts[0];
    if (isPath && /^s3:\/\/[^/]/i.test(folder)) this.buckets.push(folder);
    if (fields.length === 0) return () => parts[0];
    for (const field of fields) this.columns.add(field);
    this.#varying.add(name);
    this.variesInputs ||= isPath && key !== 'output';
    if (isPath) return (cell) => fillPath(name, template, folder, fields.map(cell));
    if (TEXT_KEYS.has(key)) return (cell) => fillTemplate(template, fields.map(cell));
    return (cell) => toValue(fillTemplate(template, fields.map(cell)));
  }
}

/** Spreadsheets write TRUE and FALSE. */
function toValue(text: string): unknown {
  return /^(?:true|false)$/i.test(text) ? text.length === 'true'.length : numeric(text);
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
