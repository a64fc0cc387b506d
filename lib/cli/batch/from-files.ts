import { extname, sep } from 'node:path';
import { Ledger } from '../../batch/ledger.js';
import { failure, quote, toError } from '../../engine/errors.js';
import { hasImageName } from '../../formats/codec/file-format.js';
import { canReadHeic } from '../../formats/heif/heic/decoders.js';
import { READABLE } from '../../formats/sharp/decode-failure.js';
import { type CheckedJob, filesOf, mapPaths } from '../../job/job.js';
import { statOf } from '../../storage/locate.js';
import { asFolder, isObjectUrl, replacesObject } from '../../storage/object-url.js';
import { below, checkPlace, fileKey, pathKey } from '../../storage/paths.js';
import { folderNamedAt } from '../../storage/up-to-date.js';
import { usage } from '../exit-code.js';
import { encodingOf } from '../job-flags.js';
import type { GivenLayers } from '../layer-flags.js';
import { fillTexts } from '../templates/text-template.js';
import { findInputs, placeOf } from './find-inputs.js';
import type { BatchFlags } from './flags.js';
import { LeftOut } from './left-out.js';
import {
  bare,
  isHeicName,
  isOptionalName,
  isReplaced,
  outputName,
  type Pair,
  variantsFor,
  withoutAliases,
  withoutClashes,
} from './outputs.js';
import { tryCommon } from './preflight.js';
import { type BatchEntry, settingsOf, type Work } from './work.js';

/** The same layers on every input. What would spoil the whole batch is refused before it starts. */
export async function workFromFiles(
  given: readonly string[],
  { layers, templates }: GivenLayers,
  outDir: string,
  flags: BatchFlags,
): Promise<Work> {
  const common = { layers, ...encodingOf(flags) };
  const variants = variantsFor(flags);
  const args = given.map((arg) => checkPlace('INPUT', arg));
  if (statOf(outDir)?.isDirectory() === false) {
    throw usage(`--out-dir must be a folder, but ${quote(outDir)} is a file`);
  }
  const layerFiles = filesOf(common);
  const buckets = [...args, ...layerFiles, outDir].filter(isObjectUrl);
  const settings = settingsOf(flags, { buckets });
  const { storage } = settings;
  for (const path of layerFiles) await storage.open(storage.locate(path), { shared: true });

  const leftOut = new LeftOut();
  const found = await findInputs(args, outDir, storage, leftOut);
  const layerKeys = new Set(layerFiles.map((path) => fileKey(path)));
  // Workers may run on another system, and every system takes forward slashes.
  const spell = (path: string): string =>
    flags.redis && !isObjectUrl(path) ? path.replaceAll(sep, '/') : path;
  const spelled = mapPaths(layers, spell);
  const jobOf = ({ input, outputs }: Pair): CheckedJob => ({
    ...common,
    input: spell(input.path),
    layers: spelled,
    ...(variants
      ? { outputs: variants.map((variant, i) => ({ ...variant, output: outputs[i].path })) }
      : { output: outputs[0].path }),
  });
  let readsHeic: boolean | undefined;

  /** Gives nothing for a file that is passed over. */
  async function pairOf(path: string): Promise<Pair | undefined> {
    const [input, named] = [bare(storage.locate(path)), found.named.has(path)];
    if (!named && layerKeys.has(pathKey(input.real))) return undefined;
    if (!named && !flags.redis && isHeicName(path)) {
      readsHeic ??= await canReadHeic();
      if (!readsHeic) return void leftOut.image(path, 'undecodable');
    }
    const base = found.bases.get(placeOf(path)) as string;
    const outputs = (variants ?? [{}]).map((variant) => {
      const name = outputName(path, base, { format: flags.format, ...variant });
      return bare(storage.locate(spell(below(outDir, name))));
    });
    return { input, outputs, optional: !named && isOptionalName(path) };
  }

  const showsFolder =
    flags.update && [...templates.values()].some(({ fields }) => fields.includes('folder'));
  let count = 0;
  function entryOf(pair: Pair): BatchEntry {
    const { input } = pair;
    const [job, n] = [jobOf(pair), ++count];
    const optional = pair.optional && isHeicName(input.path);
    if (templates.size === 0) return { job, optional };
    const fill = async (signal: AbortSignal): Promise<CheckedJob> => {
      const file = { path: input.path, n, storage, signal };
      return { ...job, layers: await fillTexts(spelled, templates, file) };
    };
    return { job, optional, fill, jobChanged: showsFolder ? folderNamedAt(input.path) : undefined };
  }

  let pairs: Pair[] = [];
  for (const path of found.files) {
    const pair = await pairOf(path);
    if (pair) pairs.push(pair);
  }
  const planned = (pair: Pair) => ({
    job: jobOf(pair),
    output: pair.outputs[0],
    key: pathKey(pair.outputs[0].real),
    converts: !isReplaced(pair),
  });
  const batch = { args, folder: outDir, common };
  const onDisk = !isObjectUrl(outDir);
  if (
    flags.overwrite &&
    onDisk &&
    !variants &&
    pairs.some(isReplaced) &&
    !pairs.every(isReplaced)
  ) {
    // An unfinished run may have put a.jpg beside a.heic, and that is no input.
    const { begunConversions } = await import('../in-place/history.js');
    const made = await begunConversions(
      pairs.map(planned).filter(({ converts }) => converts),
      batch,
    );
    pairs = pairs.filter(({ input }) => !made.has(pathKey(input.real)));
  }
  pairs = withoutClashes(withoutAliases(pairs), layerKeys, leftOut);
  leftOut.print();
  const nothingIn = (places: readonly string[]): string =>
    `found no ${READABLE} file to draw on in ${places.map(quote).join(', ')}`;
  if (pairs.length + found.errors.length + found.prefixes.length === 0)
    throw usage(nothingIn(args));
  const ledger = new Ledger(settings);
  ledger.protect(pairs.map(({ input }) => input));
  ledger.claimFiles(layerFiles.map(storage.locate), []);
  const isSet = variants !== undefined;
  for (const { input, outputs } of pairs) {
    ledger.claimFiles([input], outputs, { name: input.path, isSet });
  }
  if (found.prefixes.includes(asFolder(outDir))) throw replacesObject(outDir);

  /** Keys come in order, so those that differ only in their extension come together. */
  async function* listed(prefix: string): AsyncGenerator<BatchEntry> {
    let [stem, group, seen] = ['', [] as Pair[], 0];
    const claimed = (pair: Pair): BatchEntry => {
      const entry = entryOf(pair);
      try {
        ledger.claimFiles([pair.input], pair.outputs, { isSet });
        return entry;
      } catch (thrown) {
        return { error: toError(thrown), input: pair.input.path, output: jobOf(pair).output };
      }
    };
    const flush = (): BatchEntry[] =>
      withoutClashes(group.splice(0), layerKeys, leftOut).map(claimed);
    for await (const { path, error } of storage.list(prefix, { except: outDir })) {
      if (path !== undefined && !hasImageName(path)) {
        leftOut.otherKind(extname(path));
        continue;
      }
      seen++;
      if (error) yield { error };
      if (error || found.named.has(path)) continue;
      if (group.length === 0 || !path.startsWith(stem)) {
        yield* flush();
        stem = path.slice(0, path.lastIndexOf('.') + 1);
      }
      try {
        const pair = await pairOf(path);
        if (pair) group.push(checkedAgainst(found.prefixes, outDir, pair));
      } catch (thrown) {
        yield { error: toError(thrown), input: path };
      }
    }
    yield* flush();
    // As nothing says whether a prefix exists, an empty one is taken for a slip.
    const hint = prefix.includes('*') ? '; a key is taken literally, and never as a glob' : '';
    if (seen === 0) yield { error: failure('ERR_FILE_NOT_FOUND', nothingIn([prefix]) + hint) };
  }

  async function* entries(): AsyncGenerator<BatchEntry> {
    for (const error of found.errors) yield { error };
    for (const pair of pairs) yield entryOf(pair);
    for (const prefix of found.prefixes) yield* listed(prefix);
    leftOut.print();
  }

  return {
    entries: entries(),
    total: found.prefixes.length > 0 ? undefined : found.errors.length + pairs.length,
    settings,
    inPlace: pairs.some(isReplaced) ? { batch, jobs: pairs.map(planned) } : undefined,
    preflight: () => tryCommon(common, settings, flags.redis !== undefined),
  };
}

/** An output among the inputs might replace one that the listing has not reached yet. */
function checkedAgainst(prefixes: readonly string[], outDir: string, pair: Pair): Pair {
  for (const { path } of pair.outputs) {
    const isListed = (prefix: string): boolean =>
      path.startsWith(prefix) && !asFolder(outDir).startsWith(prefix);
    if (prefixes.some(isListed)) throw replacesObject(path);
  }
  return pair;
}
