import { type JSONPath, printParseErrorCode, visit } from 'jsonc-parser';
import { failure, toError } from '../../engine/errors.js';
import { checkStoredJob, jobTooLarge, MAX_JOB_BYTES } from '../../job/check-job.js';
import type { CheckedJob } from '../../job/job.js';
import { show } from '../../support/errors.js';
import type { JobText } from './splitter.js';

export type ParsedJob = { line: number } & ({ job: CheckedJob } | { error: Error });

const BACKSLASH = 'a backslash starts no valid escape; in a path write \\\\ or /';

const SYNTAX_FAULTS: Readonly<Record<string, string>> = {
  InvalidSymbol: 'this is not JSON; names and text go in double quotes',
  InvalidNumberFormat: 'the number is malformed',
  PropertyNameExpected: 'a name in double quotes should come here',
  ValueExpected: 'a value should come here',
  ColonExpected: 'a colon should come here',
  CommaExpected: 'a comma should come here',
  CloseBraceExpected: 'a } is missing',
  CloseBracketExpected: 'a ] is missing',
  EndOfFileExpected: 'the job has ended, but the line goes on',
  InvalidCommentToken: 'JSON has no comments',
  UnexpectedEndOfString: 'a closing quote is missing',
  UnexpectedEndOfNumber: 'the number is cut short',
  InvalidUnicode: BACKSLASH,
  InvalidEscapeCharacter: BACKSLASH,
  InvalidCharacter: 'the text holds a control character',
};

// A job is three levels deep. The scanner recurses, so it is stopped long before the stack ends.
const DEEPEST = 32;

/** Parses and validates a job. An error comes with the line of the field at fault. */
export function parseJob(piece: JobText): ParsedJob {
  const { line } = piece;
  const parsed = parseValue(piece);
  if ('error' in parsed) return parsed;
  try {
    return { line, job: checkStoredJob(parsed.value) };
  } catch (thrown) {
    const error = toError(thrown);
    // Every check's message starts with the name of its field.
    const [, field, key] =
      /^(job[\w.[\]]*)(?: has the unknown key "([^"]*)")?/.exec(error.message) ?? [];
    return { line: line + (parsed.fieldLines.get(key ? `${field}.${key}` : field) ?? 0), error };
  }
}

/** Parses a job's JSON. `fieldLines` says how far below the first line each field is. */
export function parseValue(
  piece: JobText,
): { value: unknown; fieldLines: Map<string, number> } | { line: number; error: Error } {
  const { line } = piece;
  if ('fault' in piece) {
    const unclosed = 'the file ends inside its array, so jobs from here on may be missing';
    return { line, error: piece.fault === 'too-long' ? jobTooLarge() : syntaxError(unclosed) };
  }
  const { text, column } = piece;
  if (Buffer.byteLength(text) > MAX_JOB_BYTES) return { line, error: jobTooLarge() };
  const undecodable = text.indexOf('\ufffd');
  if (undecodable >= 0) {
    const message = 'the text is not valid UTF-8 or UTF-16; save the file as UTF-8';
    const below = text.slice(0, undecodable).split('\n').length - 1;
    return { line: line + below, error: failure('ERR_JOBS_ENCODING', message) };
  }

  const fieldLines = new Map<string, number>();
  let current = line;
  try {
    scan(text, column, fieldLines, (below) => {
      current = line + below;
    });
    return { value: parseJson(text), fieldLines };
  } catch (error) {
    return { line: current, error: toError(error) };
  }
}

function syntaxError(message: string): Error {
  return failure('ERR_JOBS_SYNTAX', message);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw syntaxError(`not valid JSON: ${toError(error).message}`);
  }
}

function nameOf(path: JSONPath): string {
  return `job${path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`)).join('')}`;
}

/** Finds what JSON.parse does not tell: where a fault is, where each field is, and a repeated key. */
function scan(
  text: string,
  firstColumn: number,
  fieldLines: Map<string, number>,
  onFault: (line: number) => void,
): void {
  const fail = (line: number, message: string): never => {
    onFault(line);
    throw syntaxError(message);
  };
  const open = (
    _offset: number,
    _length: number,
    line: number,
    _column: number,
    path: () => JSONPath,
  ) => {
    if (path().length > DEEPEST) fail(line, `job must be nested at most ${DEEPEST} deep`);
    if (typeof path().at(-1) === 'number') fieldLines.set(nameOf(path()), line);
  };
  visit(
    text,
    {
      onObjectBegin: open,
      onArrayBegin: open,
      onObjectProperty(key, _offset, _length, line, _column, path) {
        const name = nameOf([...path(), key]);
        if (fieldLines.has(name)) fail(line, `${nameOf(path())} has the key ${show(key)} twice`);
        fieldLines.set(name, line);
      },
      onError(code, _offset, _length, line, column) {
        const at = column + (line === 0 ? firstColumn : 1);
        const fault = SYNTAX_FAULTS[printParseErrorCode(code)] ?? 'this is not JSON';
        fail(line, `not valid JSON at column ${at}: ${fault}`);
      },
    },
    { disallowComments: true },
  );
}
