import { constants, rmSync, type Stats } from 'node:fs';
import { access, type FileHandle, mkdir, open, rename, rm, stat } from 'node:fs/promises';
import { dirname, sep } from 'node:path';
import { fileAddon } from '../engine/addon.js';
import { codeOf, failure, quote, writeFailure } from '../engine/errors.js';
import { bytesOf, type Content, isHeld, partsOf } from './content.js';
import type { Location } from './paths.js';

const unfinished = new Set<string>();

export interface Finishing {
  /** Gives the modification time, in seconds. */
  readonly modified?: () => number;
  /** Is asked once the temporary file is whole. If it says false, that file is removed and not renamed. */
  readonly confirm?: () => Promise<boolean>;
  /** Makes the temporary name `.overpaint-TAG-….tmp`, by which a later run can find it. */
  readonly tag?: string;
}

/** Writes a whole file or nothing, creating its folder if need be. */
export async function writeAtomically(
  location: Location,
  content: Content,
  { modified, confirm, tag }: Finishing = {},
): Promise<void> {
  const { path, real } = location;
  // Not derived from the output's name, which may already be as long as a name can be.
  const temporary = `${dirname(real)}${sep}.overpaint-${tag ? `${tag}-` : ''}${randomName()}.tmp`;
  if (unfinished.size === 0) process.on('exit', removeUnfinished);
  unfinished.add(temporary);
  try {
    const [parts, time] = [partsOf(content), modified?.()];
    const write = parts.some(isHeld) ? fileAddon()?.writeFile : undefined;
    const written = await write?.(parts, temporary, real, confirm ? 0 : 1, time);
    if (written && !confirm) return;
    if (!written) await writeWithNode(await bytesOf(content), temporary, location, time);
    if (!confirm || (await confirm())) await rename(temporary, real);
    else await rm(temporary);
  } catch (cause) {
    await rm(temporary, { force: true }).catch(() => {});
    throw codeOf(cause) === 'ERR_NOT_A_FILE' ? cause : writeFailure(path, cause);
  } finally {
    unfinished.delete(temporary);
    if (unfinished.size === 0) process.off('exit', removeUnfinished);
  }
}

/** Throws what a write would, as far as that can be told without one. */
export async function checkWritable(location: Location): Promise<void> {
  await replaced(location);
  for (let folder = dirname(location.real); ; folder = dirname(folder)) {
    try {
      // The separator makes a file in a folder's place an error.
      return await access(folder + sep, constants.W_OK);
    } catch (cause) {
      if (codeOf(cause) === 'ENOENT' && folder !== dirname(folder)) continue;
      throw writeFailure(location.path, cause);
    }
  }
}

/** The file that a write would replace, if there is one. */
async function replaced({ path, real }: Location): Promise<Stats | undefined> {
  const previous = await stat(real).catch(() => undefined);
  if (!previous || previous.isFile()) return previous;
  const kind = previous.isDirectory() ? 'a folder' : 'a device or a pipe';
  throw failure('ERR_NOT_A_FILE', `cannot write ${quote(path)}: it is ${kind}`);
}

/** The file is opened exclusively, so its name need only be unlikely, not secret. */
function randomName(): string {
  const word = (): string => (((Math.random() * 2 ** 32) >>> 0) + 2 ** 32).toString(16).slice(1);
  return word() + word();
}

async function writeWithNode(
  bytes: Uint8Array,
  temporary: string,
  location: Location,
  modified: number | undefined,
): Promise<void> {
  const previous = await replaced(location);
  const file = await open(temporary, 'wx').catch(async (error) => {
    if (codeOf(error) !== 'ENOENT') throw error;
    await mkdir(dirname(location.real), { recursive: true });
    return open(temporary, 'wx');
  });
  try {
    if (previous) await keepAccess(file, previous);
    await file.writeFile(bytes);
    // A power cut must not cost both the old file and the new one.
    if (previous) await file.datasync();
    // Node takes a negative number for the present.
    const time = modified !== undefined && modified < 0 ? new Date(1000 * modified) : modified;
    if (time !== undefined) await file.utimes(new Date(), time).catch(() => {});
  } finally {
    await file.close();
  }
}

/** Some file systems have no owners or permissions, and only root may give a file away. */
async function keepAccess(file: FileHandle, { mode, uid, gid }: Stats): Promise<void> {
  await file.chmod(mode & 0o777).catch(() => {});
  await file
    .chown(uid, gid)
    .catch(() => file.chown(-1, gid))
    .catch(() => {});
}

function removeUnfinished(): void {
  for (const temporary of unfinished) {
    try {
      rmSync(temporary, { force: true });
    } catch {
      // The process is ending, and the name marks the file as rubbish.
    }
  }
}
