// What can be learnt of a prebuild without running it.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../scripts/steps/project.js';
import { run } from './tools.js';

const NEWEST_GLIBC_MINOR = 17;
const ENTRY_POINTS = ['napi_register_module_v1', 'node_api_module_get_api_version_v1'];
// Electron forbids external buffers, and has its own V8, Node and libuv.
const FORBIDDEN = /external_(array)?buffer|^_*ZN\d*(v8|node)|^_?uv_/;

const matches = (text, pattern) => Array.from(text.matchAll(pattern), (match) => match[1]);

function inspectElf(file, bytes, { arch, libc }) {
  assert.equal(bytes.readUInt16LE(18), { x64: 62, arm64: 183 }[arch], 'processor');
  const libraries = matches(run(['readelf', '-dW', file]), /\(NEEDED\).*\[(.*)\]/g);
  for (const name of libraries) assert.match(name, /^(lib(c|m|dl|pthread)\.so|ld-linux)/);

  const table = run(['readelf', '--dyn-syms', '-W', file]);
  assert.deepEqual(matches(table, /(?:GLOBAL|WEAK) +\w+ +\d+ (\S+)/g).sort(), ENTRY_POINTS);
  const imports = matches(table, / UND (\S+)/g);
  assert.ok(imports.includes('napi_get_typedarray_info'), 'Node-API is imported');
  for (const name of imports) assert.doesNotMatch(name, FORBIDDEN);

  const minors = matches(run(['readelf', '-VW', file]), /Name: GLIBC_2\.(\d+)/g).map(Number);
  if (libc === 'musl') {
    assert.deepEqual(minors, [], 'glibc versions');
    return `needs ${libraries.join(', ')}`;
  }
  const floor = Math.max(...minors);
  assert.ok(floor > 0 && floor <= NEWEST_GLIBC_MINOR, `it needs glibc 2.${floor}`);
  return `needs glibc 2.${floor}`;
}

function inspectPe(file, bytes, { arch }) {
  const machine = bytes.readUInt16LE(bytes.readUInt32LE(0x3c) + 4);
  assert.equal(machine, { x64: 0x8664, arm64: 0xaa64 }[arch], 'processor');
  const objdump = arch === 'arm64' ? 'aarch64-linux-gnu-objdump' : 'objdump';
  const libraries = matches(run([objdump, '-p', file]), /DLL Name: (\S+)/g);
  assert.ok(libraries.length > 0, 'it imports something');
  for (const name of libraries) assert.match(name, /^(kernel32|api-ms-win-[\w-]+)\.dll$/i);
  return 'needs only DLLs of Windows';
}

function inspectMachO(_file, bytes, { arch }) {
  const [LOAD_DYLIB, CODE_SIGNATURE, BUILD_VERSION] = [0x0c, 0x1d, 0x32];
  assert.equal(bytes.readUInt32LE(0), 0xfeedfacf, 'format');
  assert.equal(bytes.readUInt32LE(4), { x64: 0x1000007, arm64: 0x100000c }[arch], 'processor');
  const commands = [];
  for (let at = 32; commands.length < bytes.readUInt32LE(16); at += bytes.readUInt32LE(at + 4)) {
    commands.push(bytes.subarray(at, at + bytes.readUInt32LE(at + 4)));
  }
  const ofKind = (kind) => commands.filter((command) => command.readUInt32LE(0) === kind);
  const libraries = ofKind(LOAD_DYLIB).map(
    (command) => command.toString('latin1', command.readUInt32LE(8)).split('\0')[0],
  );
  assert.deepEqual(libraries, ['/usr/lib/libSystem.B.dylib']);
  assert.equal(ofKind(BUILD_VERSION)[0].readUInt32LE(12), 11 << 16, 'oldest macOS');
  // Apple silicon runs no unsigned code.
  if (arch === 'arm64') assert.equal(ofKind(CODE_SIGNATURE).length, 1, 'signatures');
  return 'needs macOS 11';
}

/** Throws if a prebuild needs more than its system has; else says what it needs. */
export function inspect(target) {
  const file = join(ROOT, target.file);
  const inspector = { linux: inspectElf, win32: inspectPe, darwin: inspectMachO }[target.platform];
  return inspector(file, readFileSync(file), target);
}
