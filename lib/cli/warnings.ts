import { quote } from '../engine/errors.js';
import type { Warning } from '../support/warnings.js';
import { printNotice } from './terminal.js';

/** Prints each kind of warning once, with the number of files that had it. */
export class Warnings {
  readonly #kinds = new Map<string, { message: string; file?: string; count: number }>();

  add(warnings: readonly Warning[] = [], file?: string): void {
    const counted = new Set<string>();
    for (const { code, message } of warnings) {
      const kind = this.#kinds.get(code) ?? { message, file, count: 0 };
      if (!counted.has(code)) kind.count++;
      counted.add(code);
      this.#kinds.set(code, kind);
    }
  }

  print(): void {
    for (const [code, { message, file, count }] of this.#kinds) {
      const where = file && !message.includes(quote(file)) ? `${file}: ` : '';
      const files = count === 1 ? '1 file' : `${count} files, of which this is the first`;
      printNotice(`warning: ${where}${message} (${code}${file ? `, ${files}` : ''})`);
    }
  }
}
