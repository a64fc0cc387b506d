import { open } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import pMap from 'p-map';
import { once } from '../../support/once.js';
import { fontsIn, type NamedFont, type ReadBytes } from './font-names.js';

export interface InstalledFont extends NamedFont {
  readonly path: string;
}

const OPEN_FILES = 8;
const LONGEST_CMAP = 1 << 22;

/** The fonts in the system's and the user's font folders. A process looks once. */
export const installedFonts = once(list);

/** Each installed font, with the characters that it has. */
export const installedCoverage = once(readCoverages);

async function readCoverages(): Promise<Map<InstalledFont, Coverage>> {
  // The styles of a variable font share their tables.
  const known = new Map<NamedFont['tables'], Promise<Coverage | undefined>>();
  const covered = async (font: InstalledFont) => {
    const { path, tables } = font;
    const { offset = 0, length = 0 } = tables.get('cmap') ?? {};
    const work = async (read: ReadBytes) =>
      coverageIn(await read(offset, Math.min(length, LONGEST_CMAP)));
    if (!known.has(tables)) known.set(tables, reading(path, work));
    return [font, (await known.get(tables)) ?? (() => false)] as const;
  };
  return new Map(await pMap(await installedFonts(), covered, { concurrency: OPEN_FILES }));
}

async function list(): Promise<InstalledFont[]> {
  const { glob } = await import('tinyglobby');
  const found = await pMap(fontFolders(), async (cwd) => {
    const options = { cwd, absolute: true, caseSensitiveMatch: false };
    return (await glob('**/*.{ttf,otf,ttc,otc}', options)).sort();
  });
  return (await pMap(found.flat(), fontsAt, { concurrency: OPEN_FILES })).flat();
}

function fontFolders(): string[] {
  const { platform, env } = process;
  const home = homedir();
  if (platform === 'darwin') {
    return [join(home, 'Library/Fonts'), '/Library/Fonts', '/System/Library/Fonts'];
  }
  if (platform === 'win32') {
    const local = env.LOCALAPPDATA ?? join(home, 'AppData/Local');
    return [join(local, 'Microsoft/Windows/Fonts'), join(env.WINDIR ?? 'C:/Windows', 'Fonts')];
  }
  const shared = (env.XDG_DATA_DIRS || '/usr/local/share:/usr/share').split(':');
  const data = [env.XDG_DATA_HOME || join(home, '.local/share'), ...shared];
  return [join(home, '.fonts'), ...data.map((folder) => join(folder, 'fonts'))];
}

async function fontsAt(path: string): Promise<InstalledFont[]> {
  return ((await reading(path, fontsIn)) ?? []).map((font) => ({ ...font, path }));
}

/** One file that cannot be read is no reason to refuse the others. */
async function reading<T>(
  path: string,
  work: (read: ReadBytes) => Promise<T>,
): Promise<T | undefined> {
  const file = await open(path).catch(() => undefined);
  if (!file) return undefined;
  try {
    return await work(async (offset, length) => {
      const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, offset);
      return buffer.subarray(0, bytesRead);
    });
  } catch {
    return undefined;
  } finally {
    await file.close();
  }
}

/** Whether a font may have a character. Only shaping it tells for sure. */
type Coverage = (code: number) => boolean;

// The formats of `cmap` subtable that are read.
const [SEGMENTS, GROUPS] = [4, 12];

/** Reads a `cmap` table, which spares loading fonts that lack a character. Throws if cut short. */
function coverageIn(cmap: Buffer): Coverage {
  const subtables = Array.from({ length: cmap.readUInt16BE(2) }, (_, i) =>
    cmap.subarray(cmap.readUInt32BE(8 + 8 * i)),
  );
  const [groups, segments] = [GROUPS, SEGMENTS].map((format) =>
    subtables.find((subtable) => subtable.readUInt16BE(0) === format),
  );
  const [firsts, lasts]: number[][] = [[], []];
  if (groups) {
    for (let i = 0; i < groups.readUInt32BE(12); i++) {
      firsts.push(groups.readUInt32BE(16 + 12 * i));
      lasts.push(groups.readUInt32BE(20 + 12 * i));
    }
  } else if (segments) {
    const bytes = segments.readUInt16BE(6);
    for (let at = 0; at < bytes; at += 2) {
      firsts.push(segments.readUInt16BE(16 + bytes + at));
      lasts.push(segments.readUInt16BE(14 + at));
    }
  }
  return inRanges(Uint32Array.from(firsts), Uint32Array.from(lasts));
}

function inRanges(firsts: Uint32Array, lasts: Uint32Array): Coverage {
  return (code) => {
    let [low, high] = [0, lasts.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (lasts[middle] < code) low = middle + 1;
      else high = middle;
    }
    return firsts[low] <= code;
  };
}
