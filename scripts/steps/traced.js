// File tracers, such as Next.js's and Vercel's, deploy only the files that they see named in the
// code. lib/ computes the names of these, so the files in dist/node/ also name them, in
// functions that nothing calls.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './project.js';

const INTER = '@expo-google-fonts/inter';

/** The addon for the system that the tracer runs on. Which libc it has, a tracer cannot tell. */
export function tracedAddon() {
  const prebuild = (libc) =>
    `"../../prebuilds/" + os.platform() + "-" + os.arch() + "/overpaint${libc}.node"`;
  const paths = ['"../../build/Release/overpaint.node"', ...['', '.glibc', '.musl'].map(prebuild)];
  return forTracers([
    'const os = require("os"), path = require("path"), fs = require("fs");',
    'fs.readFileSync(path.join(__dirname, "../../package.json"));',
    ...paths.map((path) => `fs.readFileSync(path.join(__dirname, ${path}));`),
  ]);
}

/** What jobs look for in other packages, some of which a user may not have installed. */
export function tracedPackages() {
  const styles = readdirSync(join(ROOT, 'node_modules', INTER)).filter((name) => /^\d/.test(name));
  const files = [
    'harfbuzzjs/dist/harfbuzz.wasm',
    ...styles.map((style) => `${INTER}/${style}/Inter_${style}.ttf`),
    '@expo-google-fonts/noto-color-emoji/400Regular/NotoColorEmoji_400Regular.ttf',
  ];
  const modules = ['libheif-js/wasm-bundle.js', '@aws-sdk/client-s3'];
  // Turbopack passes over a font that is only resolved, and Vercel's tracer one that is only read.
  return forTracers([
    ...files.map(
      (file) => `try { require("fs").readFileSync(require.resolve("${file}")); } catch {}`,
    ),
    ...[...files, ...modules].map((name) => `try { require.resolve("${name}"); } catch {}`),
  ]);
}

function forTracers(lines) {
  return `\nmodule.forTracers = () => {\n  ${lines.join('\n  ')}\n};\n`;
}
