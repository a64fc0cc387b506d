#include "jpeg/scaling_decoder.h"

namespace overpaint::jpeg {
namespace {

Frame withFullChroma(const Rect& size) {
  const Component each = {0, 1, 1, 0};
  return {size.width, size.height, ColorModel::kYCbCr, {each, each, each}};
}

}  // namespace

ScalingDecoder::ScalingDecoder(SampleSource& from, const scale::Geometry& geometry,
                               const Target& target, RowSink& next)
    : planes_(from, geometry, withFullChroma(geometry.crop), target),
      kernels_(kernelsFor(target)),
      isRgb_(from.frame.model == ColorModel::kRgb),
      next_(next),
      pixels_(stripOfPixels(geometry.crop.width, 8, memory_)),
      rowsLeft_(geometry.crop.height) {}

void ScalingDecoder::add(Strip& strip, int row) {
  planes_.add(strip, row);
  while (planes_.advance()) {
    const Surface rows = rowsOf(pixels_, 0, std::min(pixels_.height, rowsLeft_));
    for (int y = 0; y < rows.height; y++) {
      const float* samples[] = {planes_.plane(0).row(y), planes_.plane(1).row(y),
                                planes_.plane(2).row(y)};
      kernels_.floatsToPixels(samples, rows.width, isRgb_, pixelAt(rows, 0, y));
    }
    rowsLeft_ -= rows.height;
    next_.add(rows);
  }
}

}  // namespace overpaint::jpeg
