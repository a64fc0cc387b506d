// Captures a window, stamps the capture in the main process, and shows the result.
// With --check it then runs some jobs, here and in a renderer that has Node, and exits.
import { fileURLToPath } from 'node:url';
import { app, BrowserWindow } from 'electron';
import { info } from 'overpaint';
import check from './check.cjs';
import { stamp } from './stamp.js';

async function start() {
  const window = new BrowserWindow({ width: 640, height: 400, show: false });
  const painted = new Promise((resolve) => window.once('ready-to-show', resolve));
  await window.loadURL('data:text/html,<h1>Hello from Electron</h1>');
  await painted;
  window.show();
  const [width] = window.getContentSize();
  const stamped = await stamp(await window.webContents.capturePage(), width);
  await window.loadURL(stamped.toDataURL());
  console.log(`Drawn by the ${info().backend} back end`);
  if (process.argv.includes('--check')) await checkJobs();
}

async function checkJobs() {
  process.on('warning', (warning) => {
    if (/^(?:OVERPAINT|Sharp)/.test(warning.code)) fail(warning);
  });
  await check(['jpeg', 'png', 'webp']);

  const webPreferences = { nodeIntegration: true, contextIsolation: false };
  const page = new BrowserWindow({ show: false, webPreferences });
  await page.loadURL('data:text/html,');
  // On Linux, sharp is safe only outside a renderer.
  const formats = process.platform === 'linux' ? ['jpeg', 'png'] : ['jpeg', 'png', 'webp'];
  const path = fileURLToPath(new URL('check.cjs', import.meta.url));
  await page.webContents.executeJavaScript(
    `require(${JSON.stringify(path)})(${JSON.stringify(formats)})`,
  );
  app.exit(0);
}

function fail(error) {
  console.error(error);
  app.exit(1);
}

// A top-level await on whenReady() would never end.
app.whenReady().then(start).catch(fail);
