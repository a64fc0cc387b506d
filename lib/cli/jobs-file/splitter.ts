/** The text of one job, or what is wrong with the file at a line. */
export type JobText =
  | { line: number; column: number; text: string }
  | { line: number; fault: 'too-long' | 'unclosed-array' };

// Besides JSON's white space and commas: the marks that joining files on Windows leaves behind.
const BETWEEN_JOBS = new Set([' ', '\t', ',', '\ufeff', '\x1a']);

/**
 * Cuts JSON Lines, or the elements of a JSON array, out of text that arrives in chunks. It only
 * counts brackets, so a job that is not valid JSON does not take the next one with it.
 */
export class JobSplitter {
  readonly #longest: number;
  #inArray = false;
  #line = 1;
  #column = 0;
  #previous = '';
  #job: { line: number; column: number; text: string; length: number } | undefined;
  #depth = 0;
  #inString = false;
  #escaped = false;
  #pieces: JobText[] = [];

  /** Text beyond `longest` characters in one job is not kept. */
  constructor(longest: number) {
    this.#longest = longest;
  }

  push(chunk: string): JobText[] {
    for (const character of chunk) {
      if (character !== '\n' && character !== '\r') this.#read(character);
      else if (character === '\r' || this.#previous !== '\r') this.#breakLine();
      this.#previous = character;
    }
    return this.#pieces.splice(0);
  }

  end(): JobText[] {
    const line = this.#job?.line ?? this.#line;
    this.#finish();
    if (this.#inArray) this.#pieces.push({ line, fault: 'unclosed-array' });
    return this.#pieces.splice(0);
  }

  #breakLine(): void {
    // No JSON string spans lines, and neither does a value without brackets.
    this.#inString = false;
    this.#escaped = false;
    if (this.#depth === 0) this.#finish();
    else this.#keep('\n');
    this.#line++;
    this.#column = 0;
  }

  #read(character: string): void {
    this.#column++;
    // A job may be laid out over several lines, but a brace in the first column starts the next.
    if (!this.#inArray && this.#column === 1 && character === '{') this.#finish();
    const endsElement = character === ',' || character === ']';
    if (this.#inArray && this.#depth === 0 && !this.#inString && endsElement) {
      this.#finish();
    }
    if (!this.#job && !this.#begin(character)) return;
    this.#keep(character);

    if (this.#escaped) this.#escaped = false;
    else if (character === '"') this.#inString = !this.#inString;
    else if (this.#inString) this.#escaped = character === '\\';
    else if (character === '{' || character === '[') this.#depth++;
    else if ((character === '}' || character === ']') && this.#depth > 0) this.#close();
  }

  /** Whether a character between jobs starts one. */
  #begin(character: string): boolean {
    if (BETWEEN_JOBS.has(character)) return false;
    if (character === (this.#inArray ? ']' : '[')) {
      this.#inArray = !this.#inArray;
      return false;
    }
    this.#job = { line: this.#line, column: this.#column, text: '', length: 0 };
    return true;
  }

  #close(): void {
    this.#depth--;
    // On a line of its own a job runs to the end, so that a stray bracket cannot cut it short.
    if (this.#depth === 0 && this.#inArray) this.#finish();
  }

  #keep(character: string): void {
    if (this.#job && ++this.#job.length <= this.#longest) this.#job.text += character;
  }

  #finish(): void {
    if (!this.#job) return;
    const { line, column, text, length } = this.#job;
    this.#pieces.push(
      length > this.#longest
        ? { line, fault: 'too-long' }
        : { line, column, text: withoutPadding(text) },
    );
    this.#job = undefined;
    this.#depth = 0;
    this.#inString = false;
    this.#escaped = false;
  }
}

function withoutPadding(text: string): string {
  let end = text.length;
  while (text[end - 1] === '\n' || BETWEEN_JOBS.has(text[end - 1])) end--;
  return text.slice(0, end);
}
