import { layersOf } from '../examples/psd/layers.js';
import { isGroup } from './tree.js';

/** The pixels of a picture in any format that the browser knows, at `scale` times its size. */
export async function decode(url, scale = 1) {
  const picture = new Image();
  picture.src = url;
  await picture.decode();
  const width = Math.round(picture.naturalWidth * scale);
  const height = Math.round(picture.naturalHeight * scale);
  const context = new OffscreenCanvas(width, height).getContext('2d');
  context.drawImage(picture, 0, 0, width, height);
  return context.getImageData(0, 0, width, height);
}

async function readPicture(file) {
  const url = URL.createObjectURL(file);
  try {
    return { name: file.name, image: await decode(url) };
  } catch (cause) {
    throw new Error('it is neither a PSD nor a picture that this browser can decode', { cause });
  } finally {
    URL.revokeObjectURL(url);
  }
}

function editable({ left = 0, top = 0, name, ...layer }) {
  if (isGroup(layer)) layer.layers = layer.layers.map(editable);
  return { name: name || 'Layer', ...layer, transform: [1, 0, 0, 1, left, top] };
}

async function readPage(file, warn) {
  const { readPsd } = await import('ag-psd');
  const bytes = await file.arrayBuffer();
  try {
    const psd = readPsd(bytes, { useImageData: true, skipThumbnail: true });
    return { width: psd.width, height: psd.height, layers: layersOf(psd, warn).map(editable) };
  } catch (cause) {
    throw new Error(`the PSD is damaged, or of a kind that ag-psd cannot read (${cause.message})`, {
      cause,
    });
  }
}

export function mayReplace(editor, action) {
  return !editor.edited || confirm(`${action}, and discard your edits?`);
}

/** A picture becomes a layer, and a PSD replaces the page. `warn` gets a sentence for each fault. */
export async function openFile(file, editor, warn) {
  try {
    const isPsd = (await file.slice(0, 4).text()) === '8BPS';
    if (!isPsd) return editor.add(await readPicture(file));
    const warnings = [];
    const page = await readPage(file, (warning) => warnings.push(warning));
    if (!mayReplace(editor, `Open ${file.name}`)) return;
    editor.open(page);
    for (const warning of warnings) warn(warning);
  } catch (error) {
    warn(`Cannot open ${file.name}: ${error.message}`);
  }
}

export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  URL.revokeObjectURL(href);
}
