// One run at a time may replace a file. Locks lie beside the files, which is the one place that two
// runs share whatever their arguments, working folders, mounts and machines. A run writes the names
// that it wants before it reads the others' locks, so of two that want one file, at least one sees
// the other. Node has no `flock`, and lock packages take a lock for each file, with a timer each.
import { existsSync, readdirSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { failure, quote, writeFailure } from '../../engine/errors.js';
import { statOf } from '../../storage/locate.js';
import { type Location, pathKey } from '../../storage/paths.js';
import { CLOCK_TICK_MS } from '../../storage/source.js';
import { addToLock, createLock, LOCKS, quietly, RivalLock, removeLock } from './lock-file.js';
import { removeTemporaries, runId, stateOf } from './runs.js';

const PULSE_MS = 400;
// A run in thousands of folders gives each its sign of life less often.
const PULSE_MS_PER_FOLDER = 5;
// A run that cannot be asked, as in another container, has ended after so many missed signs.
const MISSED_PULSES = 12;
const WATCHED_PULSES = 3;
const POLL_MS = 20;
// A rival that started at the same moment may be watching a stale lock before it withdraws.
const TIE_MS = 2 * MISSED_PULSES * PULSE_MS;

interface Folder {
  /** Absent if it could not be written. */
  readonly lock?: string;
  readonly pulse: number;
  due: number;
  /** When this process began and when it got its locks, by the clock that dates the folder's files. */
  startUp?: { from: number; to: number };
  readonly rivals: Map<string, RivalLock>;
}

/** What locks and journals call a file. */
export function nameOf({ real }: Location): string {
  return pathKey(basename(real));
}

/** The locks of this process. It keeps them until `release`, so that no run can follow behind it. */
export class Locks {
  readonly #command: string;
  readonly #readOnly: boolean;
  readonly #folders = new Map<string, Folder>();
  readonly #silent = new Set<string>();
  #taking: Promise<void> = Promise.resolve();
  #timer: NodeJS.Timeout | undefined;

  /** `command` is what a rival is told. With `readOnly`, it only looks for rivals. */
  constructor(command: string, readOnly = false) {
    this.#command = command;
    this.#readOnly = readOnly;
  }

  /** Throws if another run has any of the files, and so does every later call. */
  take(files: readonly Location[]): Promise<void> {
    this.#taking = this.#taking.then(() => this.#take(files));
    return this.#taking;
  }

  /** A run that was frozen for long may have been taken for dead, and must not go on. */
  checkHeld({ path, real }: Location): void {
    const lock = this.#folders.get(dirname(real))?.lock;
    if (lock === undefined || existsSync(lock)) return;
    const message = `${quote(path)} was left as it is: this run's lock is gone, so another run may have taken over`;
    throw failure('ERR_ALREADY_RUNNING', message);
  }

  /** A run that ended while this one was starting has left no lock, but only its fresh results. */
  checkUnchanged({ path, real }: Location): void {
    const { from = 0, to = 0 } = this.#folders.get(dirname(real))?.startUp ?? {};
    const changed = statOf(real)?.ctimeMs ?? 0;
    if (changed <= from || changed > to) return;
    const message = `${quote(path)} has changed since this command began, so another run may have just marked these files; none was touched`;
    throw failure('ERR_ALREADY_RUNNING', message);
  }

  /** Whether another run has any of these names in a folder. */
  isClaimed(folder: string, names: Iterable<string>): boolean {
    const rivals = this.#rivalsIn(folder).filter(({ id }) => stateOf(id) !== 'ended');
    return [...names].some((name) => rivals.some((rival) => rival.claims(name)));
  }

  readonly release = (): void => {
    clearInterval(this.#timer);
    process.off('exit', this.release);
    for (const { lock } of this.#folders.values()) if (lock) removeLock(lock);
    this.#folders.clear();
  };

  async #take(files: readonly Location[]): Promise<void> {
    const wanted = new Map<string, Location[]>();
    for (const file of files) {
      const folder = dirname(file.real);
      if (!wanted.get(folder)?.push(file)) wanted.set(folder, [file]);
    }
    const count = this.#folders.size + wanted.size;
    for (const [folder, each] of wanted) this.#write(this.#enter(folder, count), each.map(nameOf));
    for (const [folder, each] of wanted) {
      for (const rival of this.#rivalsIn(folder)) {
        // Meeting the one before may have taken seconds.
        if (rival.refresh()) await this.#meet(folder, rival, each);
      }
    }
    for (const path of wanted.keys()) {
      const [folder, age] = [this.#enter(path, count), performance.now()];
      this.#write(folder, true);
      const now = (folder.lock && statOf(folder.lock)?.mtimeMs) || 0;
      // A clock that counts whole seconds cannot say.
      if (now % 1000 !== 0) folder.startUp = { from: now - age + CLOCK_TICK_MS, to: now };
    }
  }

  #enter(path: string, count: number): Folder {
    const known = this.#folders.get(path);
    if (known) return known;
    const pulse = Math.max(PULSE_MS, PULSE_MS_PER_FOLDER * count);
    const started = new Date(performance.timeOrigin).toISOString();
    const owner = { pid: process.pid, host: hostname(), command: this.#command, started, pulse };
    const lock = this.#readOnly ? undefined : createLock(path, runId(), owner);
    if (lock && !this.#timer) {
      this.#timer = setInterval(() => this.#showLife(), PULSE_MS / 4).unref();
      process.on('exit', this.release);
    }
    const folder = { lock, pulse, due: performance.now() + pulse, rivals: new Map() };
    this.#folders.set(path, folder);
    return folder;
  }

  #write({ lock }: Folder, line: readonly string[] | true): void {
    if (!lock) return;
    try {
      addToLock(lock, line);
    } catch (cause) {
      throw writeFailure(lock, cause);
    }
  }

  #showLife(): void {
    const now = performance.now();
    for (const folder of this.#folders.values()) {
      const { lock, pulse, due } = folder;
      if (!lock || now < due) continue;
      folder.due = now + pulse;
      quietly(() => addToLock(lock));
    }
  }

  #rivalsIn(folder: string): RivalLock[] {
    const rivals = this.#folders.get(folder)?.rivals ?? new Map<string, RivalLock>();
    const ids = quietly(() => readdirSync(join(folder, LOCKS))) ?? [];
    return ids.flatMap((id) => {
      if (id === runId()) return [];
      const rival = rivals.get(id) ?? new RivalLock(folder, id);
      rivals.set(id, rival);
      return rival.refresh() ? rival : [];
    });
  }

  async #meet(folder: string, rival: RivalLock, files: readonly Location[]): Promise<void> {
    const contested = files.find((file) => rival.claims(nameOf(file)));
    let state = stateOf(rival.id);
    if (state === 'unknown' && contested && (await this.#isSilent(folder, rival))) state = 'ended';
    if (state === 'ended') {
      if (this.#readOnly) return;
      removeLock(rival.path);
      return removeTemporaries(folder, rival.id);
    }
    if (!contested) return;
    // If each has seen the other, the smaller id goes on.
    const isHeld = (): boolean => files.some((file) => rival.held.has(nameOf(file)));
    const deadline = performance.now() + TIE_MS;
    while (runId() < rival.id && !isHeld() && performance.now() < deadline) {
      await sleep(POLL_MS);
      if (!rival.refresh() || stateOf(rival.id) === 'ended') return;
    }
    const { pid, host, started, command } = rival.owner;
    const message = `${quote(contested.path)} is being changed by another run: process ${pid} on ${host}, started ${started} as "${command}"; let it finish, or stop it`;
    throw failure('ERR_ALREADY_RUNNING', message);
  }

  /** Waits for a sign of life. Ages are read off the folder's own clock, as machines' differ. */
  async #isSilent(folder: string, rival: RivalLock): Promise<boolean> {
    if (this.#silent.has(rival.id)) return true;
    const { lock } = this.#folders.get(folder) as Folder;
    const now = (lock && statOf(lock)?.mtimeMs) || Date.now();
    const pulse = Number(rival.owner.pulse) || PULSE_MS;
    const age = Math.max(now - rival.modified, 0);
    const wait = Math.max(MISSED_PULSES * pulse - age, WATCHED_PULSES * pulse);
    const [deadline, size] = [performance.now() + wait, rival.size];
    while (performance.now() < deadline) {
      await sleep(POLL_MS);
      if (!rival.refresh()) break;
      if (rival.size > size) return false;
    }
    this.#silent.add(rival.id);
    return true;
  }
}
