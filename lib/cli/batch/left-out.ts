import { quote } from '../../engine/errors.js';
import { printNotice } from '../terminal.js';

const LISTED_EXTENSIONS = 5;

const REASONS = {
  taken: "whose output would take another file's name",
  undecodable: 'for lack of libheif-js ("npm install libheif-js")',
};

/** Counts what folders and globs held besides the inputs, and says so in a line for each reason. */
export class LeftOut {
  readonly #kinds = new Map<string, number>();
  readonly #images = new Map<keyof typeof REASONS, { first: string; count: number }>();

  otherKind(extension: string): void {
    const kind = extension.toLowerCase() || 'with no extension';
    this.#kinds.set(kind, (this.#kinds.get(kind) ?? 0) + 1);
  }

  image(path: string, reason: keyof typeof REASONS): void {
    const { first = path, count = 0 } = this.#images.get(reason) ?? {};
    this.#images.set(reason, { first, count: count + 1 });
  }

  /** Prints what has been counted since the last call. */
  print(): void {
    const kinds = [...this.#kinds]
      .sort(([, a], [, b]) => b - a)
      .map(([kind, count]) => `${count} ${kind}`);
    const more = kinds.length > LISTED_EXTENSIONS ? ', …' : '';
    const listed = kinds.slice(0, LISTED_EXTENSIONS).join(', ');
    if (listed) printNotice(`leaving out other kinds of file: ${listed}${more}`);
    for (const [reason, { first, count }] of this.#images) {
      const files = quote(first) + (count > 1 ? ` and ${count - 1} more` : '');
      printNotice(`leaving out ${files}, ${REASONS[reason]}`);
    }
    this.#kinds.clear();
    this.#images.clear();
  }
}
