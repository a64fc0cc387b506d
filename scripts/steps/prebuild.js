import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { ROOT, StepError } from './project.js';
import { sourceHash, stateOf, writeStamp } from './stamps.js';

/** Cross-compiles one of TARGETS into prebuilds/, unless it is there and up to date. */
export async function prebuild(target) {
  if (stateOf(target) === 'portable') return;
  const { name, platform, arch, libc, triple } = target;
  process.env.ZIG = findZig();
  process.env.ZIG_TARGET = triple;
  const sources = sourceHash();
  const cwd = join(ROOT, 'build-cross', name);
  mkdirSync(cwd, { recursive: true });

  console.error(`Building ${name}…`);
  const { default: prebuildify } = await import('prebuildify');
  await promisify(prebuildify)({
    name: 'overpaint',
    napi: true,
    nodeGyp: join(ROOT, 'scripts/steps/zig-as-gyp.js'),
    cwd,
    out: ROOT,
    platform,
    arch,
    libc,
    tagLibc: Boolean(libc),
  }).catch((cause) => {
    throw new StepError(`${name} was not built.`, { cause });
  });
  writeStamp(target, sources);
}

function findZig() {
  const setting = process.env.ZIG;
  const zig = setting?.includes('/') ? resolve(setting) : setting || 'zig';
  const { status, stdout } = spawnSync('sh', ['-c', '"$0" version >&2 && command -v "$0"', zig]);
  if (status === 0) return resolve(String(stdout).trim());
  throw new StepError(
    setting
      ? `ZIG is ${setting}, which does not run.`
      : 'Prebuilds need zig: put it on PATH or set ZIG to its path. CONTRIBUTING.md says how.',
  );
}
