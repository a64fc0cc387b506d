import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../scripts/steps/project.js';

export const RUNTIMES_FOLDER = join(ROOT, 'build-runtimes');

const TIMEOUT = 600_000;

/** Runs a program and returns what it printed. One that is missing is a failure like any other. */
export function run([program, ...args], { env, ...options } = {}) {
  const { error, status, signal, stdout, stderr } = spawnSync(program, args, {
    cwd: ROOT,
    encoding: 'utf8',
    timeout: TIMEOUT,
    maxBuffer: 1 << 26,
    env: { ...process.env, ...env },
    ...options,
  });
  if (error?.code === 'ENOENT') throw new Error(`${program} is not installed`);
  if (error || status !== 0) {
    const end = error?.code ?? signal ?? `status ${status}`;
    throw new Error(`${program} ended with ${end}\n${stdout ?? ''}${stderr ?? ''}`.trim());
  }
  return stdout;
}

/** The path of a file in an npm package, which is fetched once, whatever system it is for. */
export function fromRegistry(spec, file) {
  const folder = join(RUNTIMES_FOLDER, spec.replace(/\W+/g, '-').replace(/^-/, ''));
  if (!existsSync(folder)) {
    mkdirSync(RUNTIMES_FOLDER, { recursive: true });
    const cwd = mkdtempSync(`${folder}-`);
    try {
      run(['npm', 'pack', '--ignore-scripts', spec], { cwd });
      run(['tar', 'xzf', readdirSync(cwd)[0]], { cwd });
      renameSync(join(cwd, 'package'), folder);
    } finally {
      rmSync(cwd, { recursive: true });
    }
  }
  return join(folder, file);
}

/**
 * The path of Node for x64 on `linux` or `win`. conda-forge's build comes first, because npm's is
 * not from Node's makers. On Linux it links zlib dynamically, which tests the addon's search for it.
 */
export function fetchNode(system, version) {
  const file = system === 'win' ? 'node.exe' : 'node';
  if (spawnSync('micromamba', ['--version']).error) {
    return fromRegistry(`node-${system}-x64@${version}`, `bin/${file}`);
  }
  const folder = join(RUNTIMES_FOLDER, `conda-node-${system}-${version}`);
  const program = join(folder, system === 'win' ? '' : 'bin', file);
  if (!existsSync(program)) {
    const source = ['--override-channels', '-c', 'conda-forge', '--platform', `${system}-64`];
    run(['micromamba', 'create', '-qy', '-p', folder, ...source, `nodejs=${version}`]);
  }
  return program;
}
