// Checks every available back end in dist/ against the references, with nothing but Node:
//   node test/reference/check.js [--effort N] [BACKEND…]
// It fails if a back end that is named is not available. --effort 16 tries 16 times the pixels.
import { createHash } from 'node:crypto';
import { parseArgs } from 'node:util';
import * as library from '../../dist/index.js';
import { faultsOf, TRIALS } from './trials.js';

const MAX_SHOWN = 8;

const { values, positionals } = parseArgs({
  options: { effort: { type: 'string', default: '1' } },
  allowPositionals: true,
});
const effort = Number(values.effort);
if (!Number.isInteger(effort) || effort < 1) {
  console.error(`--effort must be a whole number of 1 or more, but is ${values.effort}`);
  process.exit(2);
}

const { available, fallbackReason } = library.info();
console.log(`${process.platform}-${process.arch}: ${available.join(', ')}`);
const required = positionals.flatMap((names) => names.split(','));
const missing = required.filter((name) => !available.includes(name));
if (missing.length > 0) {
  console.error(`Not available: ${missing.join(', ')}. ${fallbackReason ?? ''}`);
  process.exit(1);
}

// The references leave blend modes and deep pixels some room, so machines compare this as well.
const digest = createHash('sha256');
for (const [name, trials] of Object.entries(TRIALS)) {
  const faults = faultsOf(trials(effort), library, available, ({ data }) => digest.update(data));
  console.log(faults.length === 0 ? `ok    ${name}` : `FAIL  ${name}: ${faults.length} faults`);
  for (const fault of faults.slice(0, MAX_SHOWN)) console.log(`      ${fault}`);
  if (faults.length > 0) process.exitCode = 1;
}
console.log(`Digest of all results: ${digest.digest('hex').slice(0, 16)}`);
