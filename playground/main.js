import { configure, info } from 'overpaint';
import { Editor } from './editor.js';
import { download, mayReplace, openFile } from './files.js';
import { connectInspector } from './inspector.js';
import { connectList } from './layer-list.js';
import { Painter } from './painter.js';
import { sampleScene } from './scene.js';
import { snippet } from './snippet.js';
import { connectStage } from './stage.js';

const find = (selector) => document.querySelector(selector);
const on = (selector, type, listener) => find(selector).addEventListener(type, listener);

let lastFrame;

/** Shows sentences over the picture. With none, it takes them away. */
function tell(...sentences) {
  find('#notice p').textContent = sentences.join('\n');
  find('#notice').hidden = sentences.length === 0;
}

function showCode() {
  if (lastFrame) find('code').textContent = snippet(editor.selected, lastFrame);
}

function showFrame(frame) {
  const { left: x, top: y, width, height } = frame.region;
  const { page } = editor;
  lastFrame = frame;
  showCode();
  find('#status').textContent =
    `Repainted ${width}×${height} of ${page.width}×${page.height} ` +
    `in ${frame.time.toFixed(1)} ms on the ${info().backend} back end`;
  for (const [name, value] of Object.entries({ x, y, width, height })) {
    find('#region rect').setAttribute(name, value);
  }
  find('#region').animate({ opacity: [1, 1, 0] }, 700);
}

async function openFiles(files) {
  const warnings = [];
  for (const file of files) await openFile(file, editor, (warning) => warnings.push(warning));
  tell(...warnings);
}

const painter = new Painter(find('#picture'), {
  onFrame: showFrame,
  onError: (error) => tell(error.message),
});
const editor = new Editor(painter);
connectStage(find('#stage'), editor);
connectList(find('#layers'), find('#row'), editor);
connectInspector(find('#inspector'), editor);
editor.watch(showCode);
editor.watch(() => {
  find('#undo').disabled = !editor.canUndo;
  find('#redo').disabled = !editor.canRedo;
});
addEventListener('beforeunload', (event) => editor.edited && event.preventDefault());

// Each of these would otherwise leave the page.
for (const type of ['submit', 'dragover', 'drop']) {
  document.addEventListener(type, (event) => event.preventDefault());
}

editor.open(...(await sampleScene()));

on('body', 'dragover', () => document.body.classList.add('dropping'));
on('body', 'dragleave', () => document.body.classList.remove('dropping'));
on('body', 'drop', ({ dataTransfer }) => {
  document.body.classList.remove('dropping');
  openFiles([...dataTransfer.files]);
});
on('#open', 'click', () => find('#files').click());
on('#files', 'change', ({ target }) => {
  openFiles([...target.files]);
  target.value = '';
});
on('#undo', 'click', () => editor.undo());
on('#redo', 'click', () => editor.redo());
on('#new', 'click', () => {
  if (mayReplace(editor, 'Start a new page')) editor.open({ ...editor.page, layers: [] });
});
on('#add-color', 'click', () => {
  const [width, height] = [editor.page.width, editor.page.height].map((side) =>
    Math.ceil(side / 2),
  );
  editor.add({ name: 'Colour', color: 'dark rich teal', width, height });
  find('#color').focus();
  find('#color').select();
});
on('#save', 'click', () =>
  painter.toBlob().then(
    (blob) => download(blob, 'overpaint.png'),
    (error) => tell(`Cannot save the picture: ${error.message}`),
  ),
);
on('#notice button', 'click', () => tell());

find('#backend').append(...info().available.map((name) => new Option(name)));
on('#backend', 'input', ({ target }) => {
  configure({ backend: target.value });
  painter.invalidate();
});
on('#linear', 'input', ({ target }) => {
  painter.linear = target.checked;
  painter.invalidate();
});
on('#repaint', 'click', () => painter.invalidate());
