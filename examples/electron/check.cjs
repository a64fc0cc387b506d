// Jobs that need each part that a packaged app must carry: the addon, a font and sharp.
const assert = require('node:assert/strict');
const { join } = require('node:path');
const { configure } = require('overpaint');
const { readImage, render } = require('overpaint/io');

module.exports = async function check(formats) {
  // A missing addon is then an error, and not a slower app.
  configure({ backend: 'native' });
  const canvas = { width: 200, height: 100, color: 'white' };
  const { data: photo } = await render({ canvas, layers: [], format: 'jpeg' });
  // This file is inside app.asar, where only Node's own functions can read it.
  const layers = [
    { input: join(__dirname, 'logo.png'), width: 32, gravity: 'northwest' },
    { text: 'Hello', fontSize: 40, color: 'black', gravity: 'southeast' },
  ];
  for (const format of formats) {
    const { data } = await readImage((await render({ input: photo, layers, format })).data);
    assert.ok(data[0] > 200 && data[1] < 60, `the logo is missing from the ${format}`);
    assert.ok(
      data.subarray(data.length / 2).some((level) => level < 60),
      `the text is missing from the ${format}`,
    );
  }
};
