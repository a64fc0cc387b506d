// One run at a time may replace a file. Locks lie beside the files, which is the one place that two
// runs share whatever their arguments, mounts and machines. A lock is a file of JSON lines that only
// grows: its owner, the names that it wants, `true` once it holds them, and an empty line for each
// heartbeat. A run writes before it reads the others' locks, so of two rivals at least one sees the
// other. Nothing here waits for the thread pool, which may be busy for longer than a rival waits.
import fs from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isSigned, signature, signatureOf, signedTime } from '../../batch/in-place/ticket.js';
import { versionOf } from '../../batch/in-place/version.js';
import { codeOf, failure, quietly, quote } from '../../engine/errors.js';
import { writeAtomically } from '../../storage/atomic-write.js';
import { statOf } from '../../storage/locate.js';
import { type Location, pathKey } from '../../storage/paths.js';
import { CLOCK_TICK_MS } from '../../storage/source.js';
import type { Storage } from '../../storage/storage.js';
import { append } from './journal.js';
import { RUN_ID, removeTemporaries, stateOf } from './runs.js';

const LOCKS = '.overpaint-locks';
const PULSE_MS = 400;
// A run in thousands of folders gives each its heartbeat less often.
const PULSE_MS_PER_FOLDER = 5;
// A run that cannot be asked, as in another container, has ended after so many missed heartbeats.
const MISSED_PULSES = 12;
const WATCHED_PULSES = 3;
const POLL_MS = 20;
// A rival that started at the same moment may be watching a stale lock before it withdraws.
const TIE_MS = 2 * MISSED_PULSES * PULSE_MS;

interface Folder {
  /** Absent if it could not be written, as the folder's files then cannot. */
  readonly lock?: string;
  readonly pulse: number;
  due: number;
  /** When a batch ended in it, if nothing has happened there since. */
  readonly ended: number;
  /** When this process began and when it got its locks, by the clock that dates the folder's files. */
  startUp?: { from: number; to: number };
}

/** The locks of this process. It keeps them until `release`, so that no run can follow behind it. */
export class Locks {
  readonly #command: string;
  readonly #readOnly: boolean;
  readonly #folders = new Map<string, Folder>();
  readonly #silent = new Set<string>();
  #taking: Promise<void> = Promise.resolve();
  #lost = false;

  /** `command` is what a rival is told. With `readOnly`, it only looks for rivals. */
  constructor(command: string, readOnly = false) {
    this.#command = command;
    this.#readOnly = readOnly;
    setInterval(() => this.#beat(), PULSE_MS / 4).unref();
    process.on('exit', () => this.release());
  }

  /** Throws if another run has any of the files, and so does every later call. */
  take(files: readonly Location[]): Promise<void> {
    this.#taking = this.#taking.then(() => this.#take(files));
    return this.#taking;
  }

  /** A run that was paused may have been taken for dead. A folder that has moved is not that. */
  areHeld(folders: Iterable<string> = this.#folders.keys()): boolean {
    for (const folder of folders) {
      const lock = this.#folders.get(folder)?.lock;
      this.#lost ||= lock !== undefined && !fs.existsSync(lock) && fs.existsSync(folder);
    }
    return !this.#lost;
  }

  check(file?: Location): void {
    if (this.areHeld(file && [dirname(file.real)])) return;
    const message = "this run's lock is gone, so another run may have taken over; it has stopped";
    throw failure('ERR_ALREADY_RUNNING', message);
  }

  /** A run that takes over removes the temporary file, so a pause after the check does no harm. */
  readonly write: Storage['write'] = (file, content, writing) => {
    const confirm = async () =>
      ((await writing?.confirm?.()) ?? true) && (this.check(file) ?? true);
    this.check(file);
    return writeAtomically(file, content, { ...writing, confirm, tag: RUN_ID });
  };

  /** A batch that ended while this run was starting has left only a signature in a file or folder. */
  async checkNotJustMarked(file: Location): Promise<void> {
    const { startUp, ended } = this.#folders.get(dirname(file.real)) as Folder;
    const { ctimeMs = 0, mtimeMs = 0 } = statOf(file.real) ?? {};
    if (!startUp || ctimeMs <= startUp.from || ctimeMs > startUp.to) return;
    const version = mtimeMs > startUp.from - 1000 && (await versionOf(file).catch(() => {}));
    if (ended <= startUp.from && !(version && isSigned(version, version.sha256))) return;
    const message = `${quote(file.path)} has been marked by another run since this command began; no file was touched`;
    throw failure('ERR_ALREADY_RUNNING', message);
  }

  /** With `signing`, a batch ends whose results bear no signature, so their folders get one. */
  release(signing = false): void {
    for (const [folder, { lock }] of this.#folders) {
      if (lock) removeLock(lock);
      if (lock && signing) quietly(() => fs.utimesSync(folder, new Date(), signedTime(LOCKS)));
    }
    this.#folders.clear();
  }

  async #take(files: readonly Location[]): Promise<void> {
    const wanted = new Map<string, Location[]>();
    for (const file of files) {
      const folder = dirname(file.real);
      if (!wanted.get(folder)?.push(file)) wanted.set(folder, [file]);
    }
    const pulse = Math.max(PULSE_MS, PULSE_MS_PER_FOLDER * (this.#folders.size + wanted.size));
    for (const [folder, each] of wanted) this.#add(folder, pulse, each.map(nameOf));
    for (const [folder, each] of wanted) {
      for (const id of quietly(() => fs.readdirSync(join(folder, LOCKS))) ?? []) {
        if (id !== RUN_ID) await this.#meet(folder, id, each);
      }
    }
    for (const path of wanted.keys()) {
      const [age, folder] = [performance.now(), this.#add(path, pulse, true)];
      const now = (folder.lock && statOf(folder.lock)?.mtimeMs) || 0;
      // A clock that counts whole seconds cannot say.
      if (now % 1000 !== 0) folder.startUp = { from: now - age + CLOCK_TICK_MS, to: now };
    }
  }

  #add(path: string, pulse: number, line: readonly string[] | true): Folder {
    const folder = this.#folders.get(path) ?? this.#enter(path, pulse);
    this.#folders.set(path, folder);
    if (folder.lock && !append(folder.lock, `${JSON.stringify(line)}\n`)) this.check();
    return folder;
  }

  #enter(path: string, pulse: number): Folder {
    const started = new Date(performance.timeOrigin).toISOString();
    const owner = { pid: process.pid, host: hostname(), command: this.#command, started, pulse };
    const stats = quietly(() => fs.statSync(path, { bigint: true }));
    const ended = stats && signatureOf(stats) === signature(LOCKS) ? Number(stats.ctimeMs) : 0;
    const lock = this.#readOnly ? undefined : createLock(path, `${JSON.stringify(owner)}\n`);
    return { lock, pulse, due: performance.now() + pulse, ended };
  }

  #beat(): void {
    for (const [path, folder] of this.#folders) {
      if (!folder.lock || performance.now() < folder.due || !this.areHeld([path])) continue;
      folder.due = performance.now() + folder.pulse;
      quietly(() => append(folder.lock as string, '\n'));
    }
  }

  async #meet(folder: string, id: string, files: readonly Location[]): Promise<void> {
    const path = join(folder, LOCKS, id);
    const rival = readLock(path);
    const contested = files.find((file) => rival?.wanted.has(nameOf(file)));
    const isSilent = stateOf(id) === 'unknown' && contested && (await this.#isSilent(folder, id));
    if (isSilent || stateOf(id) === 'ended') {
      if (this.#readOnly) return;
      // Before too, or a kill in between would leave a paused run free to rename its files.
      await removeTemporaries(folder, (run) => run === id);
      removeLock(path);
      return removeTemporaries(folder, (run) => run === id);
    }
    for (const deadline = performance.now() + TIE_MS; contested; await sleep(POLL_MS)) {
      const now = readLock(path);
      if (!now || stateOf(id) === 'ended') return;
      // If each has seen the other, the smaller id goes on.
      const isHeld = files.some((file) => now.held.has(nameOf(file)));
      if (RUN_ID < id && !isHeld && performance.now() < deadline) continue;
      const { pid, host, started, command } = now.owner;
      const message = `${quote(contested.path)} is being changed by another run: process ${pid} on ${host}, started ${started} as "${command}"; let it finish, or stop it`;
      throw failure('ERR_ALREADY_RUNNING', message);
    }
  }

  /** Waits for a heartbeat. Ages are read off the folder's own clock, as machines' differ. */
  async #isSilent(folder: string, id: string): Promise<boolean> {
    const [path, own] = [id, RUN_ID].map((name) => join(folder, LOCKS, name));
    const first = readLock(path);
    const age = Math.max((statOf(own)?.mtimeMs ?? Date.now()) - (statOf(path)?.mtimeMs ?? 0), 0);
    const pulse = Number(first?.owner.pulse) || PULSE_MS;
    const wait = Math.max(MISSED_PULSES * pulse - age, WATCHED_PULSES * pulse);
    const deadline = performance.now() + wait;
    while (!this.#silent.has(id) && performance.now() < deadline) {
      await sleep(POLL_MS);
      const now = readLock(path);
      if (now?.size !== first?.size) return !now;
    }
    this.#silent.add(id);
    return true;
  }
}

function readLock(path: string) {
  const text = quietly(() => fs.readFileSync(path, 'utf8'));
  if (text === undefined) return undefined;
  const [owner, ...lines] = text.split(/\n+/).map((line) => quietly(() => JSON.parse(line)));
  const [wanted, held] = [lines, lines.slice(0, lines.lastIndexOf(true) + 1)];
  const sets = { wanted: new Set(wanted.flat()), held: new Set(held.flat()) };
  return { ...sets, owner: Object(owner) as Record<string, unknown>, size: text.length };
}

function nameOf({ real }: Location): string {
  return pathKey(basename(real));
}

function createLock(folder: string, owner: string, attempts = 5): string | undefined {
  const path = join(folder, LOCKS, RUN_ID);
  try {
    if (!fs.existsSync(dirname(path))) {
      fs.mkdirSync(dirname(path));
      // Whoever may write to the folder may lock its files.
      quietly(() => fs.chmodSync(dirname(path), fs.statSync(folder).mode));
    }
    fs.writeFileSync(path, owner);
    quietly(() => fs.chmodSync(path, 0o644));
    return path;
  } catch (error) {
    // Another run removes the folder of locks when it leaves it empty.
    const isRace = codeOf(error) === 'ENOENT' || codeOf(error) === 'EEXIST';
    return isRace && attempts > 1 ? createLock(folder, owner, attempts - 1) : void removeLock(path);
  }
}

function removeLock(path: string): void {
  quietly(() => fs.rmSync(path));
  quietly(() => fs.rmdirSync(dirname(path)));
}
