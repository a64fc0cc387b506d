import { nativeImage } from 'electron';
import { convert } from 'overpaint';

// Electron's bitmaps are Skia's native 32-bit pixels, which on a desktop are these. From Electron 43
// they are sRGB, as overpaint's colours are. Before that they keep the image's own colour space.
const FORMAT = { layout: 'bgra', alpha: 'premultiplied' };

/** A copy of a NativeImage's sharpest bitmap, as an overpaint Image with its `scaleFactor`. */
export function fromNativeImage(image) {
  if (image.isEmpty()) throw new Error('the NativeImage is empty');
  const scales = image.getScaleFactors();
  const scaleFactor = scales.length > 0 ? Math.max(...scales) : 1;
  const data = image.toBitmap({ scaleFactor });
  const size = pixelSize(image, scaleFactor, data.length / 4);
  return { data, ...size, ...FORMAT, scaleFactor };
}

/** A NativeImage from an overpaint Image of any layout, depth and stride. */
export function toNativeImage(image) {
  const { data, width, height } = convert(image, { ...FORMAT, depth: 8 });
  const buffer = Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  return nativeImage.createFromBitmap(buffer, {
    width,
    height,
    scaleFactor: image.scaleFactor ?? 1,
  });
}

/** getSize() gives whole points, and so only a range for each side. */
function pixelSize(image, scaleFactor, pixels) {
  const points = image.getSize(scaleFactor);
  // Electron divides in single precision, so each range is taken a pixel wider at both ends.
  const least = (side) => Math.max(1, Math.ceil(side * scaleFactor) - 1);
  const most = (side) => Math.floor((side + 1) * scaleFactor) + 1;
  const sizes = [];
  for (let width = least(points.width); width <= most(points.width); width++) {
    const height = pixels / width;
    const fits = height >= least(points.height) && height <= most(points.height);
    if (fits && Number.isInteger(height)) sizes.push({ width, height });
  }
  if (sizes.length === 1) return sizes[0];
  // The count cannot tell 33×32 from 32×33. A PNG is slow to make, but its header is exact.
  const png = image.toPNG({ scaleFactor });
  return { width: png.readUInt32BE(16), height: png.readUInt32BE(20) };
}
