// From RGBA to blocks, by the equations of JFIF (ITU-T T.871). Samples are rounded to whole levels,
// which gives back the very samples of a picture that was a JPEG before.
#pragma once

#include "jpeg/pixels/dct.h"

namespace overpaint::jpeg {
namespace {

template <int ShrinkX, int ShrinkY>
void pixelsToSamples(Canvas& canvas, ByteRows pixels) {
  constexpr float kMean = 1.0f / (ShrinkX * ShrinkY);
  const Pixels byte = splat(255);
  for (int top = 0, width = canvas.width; top < canvas.height; top += ShrinkY) {
    for (int left = 0; left < width; left += ShrinkX * kStep) {
      Floats blues[ShrinkX], reds[ShrinkX];
      for (int i = 0; i < ShrinkX; i++) {
        for (int j = 0; j < ShrinkY; j++) {
          const int x = left + i * kStep, y = top + j;
          const Pixels rgba = load<4>(pixels.data + y * pixels.stride + 4 * x);
          const Floats r = toFloats(rgba & byte), g = toFloats(shiftRight<8>(rgba) & byte);
          const Floats b = toFloats(shiftRight<16>(rgba) & byte);
          const Floats luma = r * 0.299f + g * 0.587f + b * 0.114f;
          store(canvas.planes[0].samples[y] + x, luma + kRounder + -(kRounder + 128));
          blues[i] = j == 0 ? b - luma : blues[i] + (b - luma);
          reds[i] = j == 0 ? r - luma : reds[i] + (r - luma);
        }
      }
      const auto put = [&](Plane& plane, Floats* sums, float factor) OVERPAINT_INLINE_LAMBDA {
        const Floats sum = ShrinkX == 2 ? sumPairs(sums[0], sums[ShrinkX - 1]) : sums[0];
        store(plane.samples[top / ShrinkY] + left / ShrinkX,
              min(rounded(sum * factor), splatFloat(127)));
      };
      put(canvas.planes[1], blues, kMean / 1.772f);
      put(canvas.planes[2], reds, kMean / 1.402f);
    }
  }
}

inline void encodePixels(Canvas& canvas, ByteRows pixels) {
  constexpr decltype(&pixelsToSamples<1, 1>) kToSamples[2][2] = {
      {pixelsToSamples<1, 1>, pixelsToSamples<1, 2>},
      {pixelsToSamples<2, 1>, pixelsToSamples<2, 2>}};
  const bool gray = canvas.model == ColorModel::kGray;
  const Plane& chroma = canvas.planes[gray ? 0 : 1];
  kToSamples[chroma.shrinkX - 1][chroma.shrinkY - 1](canvas, pixels);
  for (int i = 0; i < (gray ? 1 : 3); i++) {
    Plane& plane = canvas.planes[i];
    for (int row = 0; row < canvas.height / plane.shrinkY / 8; row++) {
      floatsToBlocks(floatsOf(plane.samples + row * 8), kCanvasWidth,
                     canvas.width / plane.shrinkX / 8, plane.scales, plane.blocks[row]);
    }
  }
}

}  // namespace
}  // namespace overpaint::jpeg
