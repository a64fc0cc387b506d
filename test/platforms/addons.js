// Builds the addon that a check needs. Each function gives the end of its path, and the
// environment in which overpaint picks it.
import { join } from 'node:path';
import { buildAddon } from '../../scripts/steps/addon.js';
import { prebuild } from '../../scripts/steps/prebuild.js';
import { ROOT } from '../../scripts/steps/project.js';
import { hostTarget, TARGETS } from '../../scripts/steps/targets.js';

const ARM64 = 'linux-arm64-glibc';

export const GCC_TARGETS = [hostTarget().name, ARM64];

export async function released(name) {
  const target = TARGETS.find((each) => each.name === name);
  await prebuild(target);
  return { file: target.file, env: { PREBUILDS_ONLY: '1', OVERPAINT_PREBUILD: '' } };
}

export function fromGcc(name) {
  if (!GCC_TARGETS.includes(name)) throw new Error(`${name} can be built only with zig`);
  const native = name === hostTarget().name;
  const folder = native ? ROOT : join(ROOT, 'build-cross/gcc-arm64');
  const variables = native ? {} : { CMAKE_TOOLCHAIN_FILE: join(ROOT, 'cmake/gcc-arm64.cmake') };
  return {
    file: buildAddon(join(folder, 'build'), variables).replaceAll('\\', '/'),
    env: { PREBUILDS_ONLY: '', OVERPAINT_PREBUILD: folder },
  };
}
