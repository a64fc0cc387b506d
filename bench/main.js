import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { Argument, program } from 'commander';
import { info } from 'overpaint';
import { stateOf } from '../scripts/steps/stamps.js';
import { hostTarget } from '../scripts/steps/targets.js';
import { againstPeers } from './compositing/against-peers.js';
import { againstTargets } from './compositing/against-targets.js';
import { chart } from './compositing/chart.js';

const script = (name) => () =>
  execFileSync(process.execPath, [fileURLToPath(new URL(name, import.meta.url))], {
    stdio: 'inherit',
  });

const SCRIPTS =
  `files recipes cards command start-up serverless gain-map redaction s3 jpeg png tiff-pages
  layer-looks layer-memory event-loop editor wasm color`.split(/\s+/);

const SECTIONS = {
  async peers(options) {
    const measured = await againstPeers(options);
    if (options.chart) writeFileSync(options.chart, chart(measured));
  },
  targets: againstTargets,
  ...Object.fromEntries(SCRIPTS.map((name) => [name, script(`${name}.js`)])),
};

program
  .name('npm run bench --')
  .description('Measures overpaint beside memcpy and its peers. Run it on an idle machine.')
  .addArgument(
    new Argument('[sections...]', 'default: peers and targets').choices(Object.keys(SECTIONS)),
  )
  .option('--filter <pattern>', 'only the work whose name matches', (text) => new RegExp(text), /^/)
  .option('--rounds <count>', 'turns that each contender gets', Number, 11)
  .option('--chart <file>', 'write the peers section as an SVG chart')
  .option('--backends <names>', 'the columns of targets, such as avx512,avx2', (text) =>
    text.split(','),
  )
  .option('--prebuild', 'measure the binary that users get, from npm run prebuilds')
  .parse();

const { prebuild } = program.opts();
if (prebuild) {
  const target = hostTarget();
  if (stateOf(target) !== 'portable') {
    program.error(`${target.file} is missing or stale; run: npm run prebuilds -- ${target.name}`);
  }
  // node-gyp-build then passes over build/Release, here and in the scripts that are started below.
  process.env.PREBUILDS_ONLY = '1';
}

const build = process.env.PREBUILDS_ONLY ? 'the prebuild' : 'the local build';
console.log(
  `${cpus()[0].model}, ${info().backend} from ${build}, Node ${process.versions.node}; medians`,
);
for (const name of program.args.length > 0 ? program.args : ['peers', 'targets']) {
  await SECTIONS[name](program.opts());
}
