import { basename, dirname, parse, posix, resolve } from 'node:path';
import { Semaphore } from '../../engine/semaphore.js';
import type { CheckedLayer } from '../../job/job.js';
import { isObjectUrl } from '../../storage/object-url.js';
import type { Storage } from '../../storage/storage.js';
import { nearest } from '../../support/nearest.js';
import { usage } from '../exit-code.js';
import { fillTemplate, parseTemplate, plainName, type Template } from './fields.js';

/** The templates of a command line, by the place of their layer. */
export type TextTemplates = ReadonlyMap<number, Template>;

const DATE_FIELDS = ['date', 'year', 'time'];
const FIELDS = ['name', 'file', 'folder', ...DATE_FIELDS, 'n'];

// What people call our fields, where spelling would suggest the wrong one or none.
const SYNONYMS = new Map([
  ['filename', 'file'],
  ['basename', 'name'],
  ['stem', 'name'],
  ['dir', 'folder'],
  ['directory', 'folder'],
  ['index', 'n'],
  ['number', 'n'],
  ['count', 'n'],
  ['taken', 'date'],
]);

// A producer has a thousand jobs in hand, and may not have as many files open.
const reading = new Semaphore(32);

export function checkTextTemplate(flag: string, text: string): Template {
  const { parts, fields } = parseTemplate(flag, text);
  for (const field of fields) {
    const name = plainName(field);
    if (FIELDS.includes(name)) continue;
    const meant = SYNONYMS.get(name) ?? nearest(name, FIELDS);
    const known = FIELDS.map((each) => `{${each}}`).join(', ');
    const hint = meant ? `the nearest is {${meant}}` : `the fields are ${known}, and {{ is a brace`;
    throw usage(`${flag} has the unknown field {${field}}; ${hint}`);
  }
  return { parts, fields: fields.map(plainName) };
}

/** The layers for the `n`th file of a run, with their templates filled in. */
export async function fillTexts(
  layers: readonly CheckedLayer[],
  templates: TextTemplates,
  file: { path: string; n: number; storage: Storage; signal?: AbortSignal },
): Promise<CheckedLayer[]> {
  const { path, n, storage, signal } = file;
  const dated = [...templates.values()].some(({ fields }) =>
    fields.some((field) => DATE_FIELDS.includes(field)),
  );
  const moment = dated ? await momentOf(path, storage, signal) : '';
  const { name, base } = isObjectUrl(path) ? posix.parse(path) : parse(path);
  const values: Record<string, string> = {
    name,
    file: base,
    folder: basename(dirname(isObjectUrl(path) ? path : resolve(path))),
    date: moment.slice(0, 10),
    year: moment.slice(0, 4),
    time: moment.slice(11, 19),
    n: String(n),
  };
  return layers.map((layer, i) => {
    const template = templates.get(i);
    if (!template) return layer;
    return {
      ...layer,
      text: fillTemplate(
        template,
        template.fields.map((field) => values[field]),
      ),
    };
  });
}

/** When a picture was taken, or else its file's modification time, on the local clock. */
async function momentOf(path: string, storage: Storage, signal?: AbortSignal): Promise<string> {
  const { captureTime } = await import('../../formats/capture-time.js');
  const leave = await reading.acquire(1, signal);
  try {
    // An object's bytes are kept for the job that follows.
    const open = () => storage.open(storage.locate(path), { shared: true, signal });
    const object = isObjectUrl(path) ? await open() : undefined;
    const taken = await captureTime(object ?? path);
    if (taken) return taken;
    const modified = new Date((object ?? (await open())).modified ?? Date.now());
    return new Date(modified.getTime() - modified.getTimezoneOffset() * 60_000).toISOString();
  } finally {
    leave();
  }
}
