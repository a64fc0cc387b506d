import { codeOf, toError } from '../engine/errors.js';

// Control characters, line separators, and the marks that reorder text.
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const REDIS_LOGIN = /\b(rediss?:\/\/).*@/gi;
const QUERY_PASSWORD = /([?&]password=)[^\s&'"]*/gi;

const LONGEST_COMMAND = 600;

function escapeControls(text: string): string {
  return text.replace(UNPRINTABLE, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** One line that cannot steer the terminal, nor show the password of a mistyped Redis URL. */
export function printable(text: string): string {
  return escapeControls(text).replace(REDIS_LOGIN, '$1***@').replace(QUERY_PASSWORD, '$1***');
}

/** This run's command, for another run to show. */
export function commandLine(): string {
  const word = (arg: string): string => (/^[\w@%+=:,./-]+$/.test(arg) ? arg : `'${arg}'`);
  const line = printable(['overpaint', ...process.argv.slice(2).map(word)].join(' '));
  const half = LONGEST_COMMAND / 2;
  // A shell's glob gives thousands of words, and the flags come after them.
  return line.length > LONGEST_COMMAND ? `${line.slice(0, half)} … ${line.slice(-half)}` : line;
}

export function print(line: string): void {
  process.stdout.write(`${printable(line)}\n`);
}

export function printJson(value: unknown): void {
  process.stdout.write(`${escapeControls(JSON.stringify(value))}\n`);
}

export function printNotice(line: string): void {
  process.stderr.write(`overpaint: ${printable(line)}\n`);
}

export function printError(error: unknown, where?: string): void {
  printNotice(`${where ? `${where}: ` : ''}${toError(error).message}`);
}

/** A reader that has left, as `head` does, is no reason to abandon a batch. */
export function watchPipes(): void {
  process.stderr.on('error', () => {});
  process.stdout.on('error', (error) => {
    if (codeOf(error) === 'EPIPE') return;
    printError(error, 'standard output');
    process.exitCode = 1;
  });
}
