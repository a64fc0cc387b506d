// Stops a release unless every target has an up-to-date, portable prebuild, and the
// WebAssembly kernels are built.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, runScript, StepError } from './steps/project.js';
import { stateOf } from './steps/stamps.js';
import { TARGETS } from './steps/targets.js';
import { buildWasm, NEEDS_CLANG } from './steps/wasm.js';

const LARGEST = 3_000_000;
const FAULTS = {
  missing: 'is missing',
  stale: 'was built from other sources',
  local: "was built with this machine's compiler, and may not load on others",
};

function faultOf(target) {
  const fault = FAULTS[stateOf(target)];
  if (fault) return fault;
  const { size } = statSync(join(ROOT, target.file));
  return size < LARGEST ? undefined : `has ${size} bytes, and must stay under ${LARGEST}`;
}

await runScript(() => {
  const faults = TARGETS.flatMap((target) => {
    const fault = faultOf(target);
    return fault ? [`  ${target.name} ${fault}`] : [];
  });
  if (faults.length > 0) faults.push('Run `npm run prebuilds`.');
  if (!buildWasm()) faults.push(`The WebAssembly back end is missing. ${NEEDS_CLANG}`);
  if (faults.length > 0) throw new StepError(['This cannot be released:', ...faults].join('\n'));
});
