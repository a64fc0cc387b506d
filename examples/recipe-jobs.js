// The jobs of docs/recipes.md and of the benchmark, without their input and output.

export const UPLOAD = {
  resize: { width: 1600, height: 1600 },
  layers: [
    { input: 'logo.png', width: '10%', gravity: 'bottom-right', margin: '3%', top: '-6%' },
    { text: '© 2026 Example', gravity: 'bottom-right', margin: '3%' },
  ],
};

export const SAMPLE = {
  layers: [
    {
      text: 'SAMPLE',
      font: 'Inter Bold',
      fontSize: '8%',
      rotate: -30,
      tile: true,
      gap: '5%',
      gravity: 'center',
      opacity: 0.35,
    },
  ],
};

export const card = (title) => ({
  resize: { width: 1200, height: 630, fit: 'cover' },
  layers: [
    { color: 'rgb(0 0 0 / 60%)', height: 220, gravity: 'bottom' },
    {
      input: 'avatar.jpg',
      width: 140,
      height: 140,
      fit: 'cover',
      radius: '50%',
      left: 40,
      top: 450,
    },
    { text: title, font: 'Inter Bold', fontSize: 56, width: 940, height: 140, left: 220, top: 450 },
  ],
});

/** `fonts` are the files of a family from @fontsource, in the subsets and weights that it needs. */
export const anyScriptCard = (text, fonts) => ({
  resize: { width: 1200, height: 630, fit: 'cover' },
  layers: [
    { color: 'linear-gradient(transparent 30%, rgb(0 0 0 / 85%))' },
    {
      text,
      fontFile: fonts,
      fontSize: 64,
      lineHeight: 1.2,
      maxLines: 2,
      gravity: 'bottom-left',
      margin: 56,
    },
  ],
});

export const WHITE_MARK = {
  layers: {
    input: 'mark.png',
    width: '20vmin',
    gravity: 'bottom-right',
    margin: '4vmin',
    shadow: true,
  },
};

export const PRODUCT = {
  canvas: { width: 1000, height: 750, color: 'radial-gradient(at 50% 35%, #fff7ea, #f2c6a0)' },
  layers: [
    {
      input: 'product.png',
      trim: true,
      width: '70%',
      height: '64%',
      fit: 'contain',
      gravity: 'center',
      shadow: { color: 'rgb(70 30 0 / 45%)', blur: 48, top: 28 },
    },
    {
      text: 'SAVE €12.50',
      font: 'Inter Bold',
      fontSize: 44,
      background: 'crimson',
      radius: '50%',
      gravity: 'top-right',
      margin: 36,
    },
  ],
};

export const PROOF = {
  layers: {
    text: 'Proof for review only, not licensed for any use',
    rotate: -30,
    tile: 'rotated',
    gap: '5%',
    opacity: 0.6,
    shadow: true,
  },
};

export const CAPTION = {
  extend: { bottom: 120, background: '#14161f' },
  layers: {
    layers: {
      text: 'Dusk over the lake, an hour before the rain',
      fontSize: 44,
      gravity: 'center',
    },
    height: 120,
    gravity: 'bottom',
  },
};

export const FACES = {
  layers: [
    { left: 150.4, top: 225, width: 200, height: 235.5 },
    { left: 485, top: 148.2, width: 230, height: 270 },
    { left: 850, top: 235, width: 199.6, height: 235 },
  ].map((box) => ({ ...box, backdrop: { blur: box.width / 8 }, radius: '50%' })),
};

export const FROSTED = {
  layers: {
    text: 'Ten quiet lakes',
    font: 'Inter Bold',
    fontSize: 120,
    gravity: 'center',
    background: 'rgb(20 20 60 / 30%)',
    backdrop: { blur: 24 },
    radius: 32,
    padding: 56,
  },
};

export const BLURRED_FILL = {
  canvas: { width: 1280, height: 720 },
  layers: [
    { input: 'snow.jpg', width: '100%', height: '100%', fit: 'cover' },
    { backdrop: { blur: 24 } },
    { color: '#0025' },
    { input: 'snow.jpg', height: '100%', gravity: 'center' },
  ],
};

export const SCREEN = {
  layers: {
    input: 'photo.jpg',
    corners: [
      [410, 150],
      [1050, 60],
      [1000, 610],
      [400, 550],
    ],
  },
};

export const SHIRT = {
  layers: {
    layers: {
      input: 'photo.jpg',
      width: 380,
      height: 380,
      fit: 'cover',
      radius: '50%',
      left: 310,
      top: 270,
    },
    mask: 'shirt-mask.jpg',
    blend: 'multiply',
  },
};

/** One frame, with the overlays where ffmpeg puts them. */
export const VIDEO_FRAME = {
  resize: { width: 1280, height: 720, fit: 'cover' },
  layers: [
    { input: 'mark.png', width: '20vmin', shadow: true, gravity: 'top-right', margin: 32 },
    {
      text: '00:00:07',
      font: 'Inter SemiBold',
      fontFeatures: ['tnum'],
      fontSize: '7%',
      background: '#0009',
      radius: 8,
      gravity: 'bottom',
      margin: 32,
    },
  ],
};
