#include "scale/pixel_scaler.h"

#include <algorithm>
#include <cfloat>

namespace overpaint::scale {
namespace {

// The kernels `split` and `join`, for 16 bits.
void splitShorts(const uint8_t* bytes, int count, int channels, bool weighted,
                 float* const* planes) {
  const auto* pixel = reinterpret_cast<const uint16_t*>(bytes);
  for (int x = 0; x < count; x++, pixel += 4) {
    const float alpha = pixel[3], weight = weighted ? alpha : 1;
    for (int c = 0; c < 3; c++) planes[c][x] = pixel[c] * weight;
    if (channels == 4) planes[3][x] = alpha;
  }
}

void joinShorts(const float* const* planes, int count, int channels, bool weighted,
                uint8_t* bytes) {
  const auto level = [](float a) {
    return static_cast<uint16_t>(std::clamp(a, 0.0f, 65535.0f) + 0.5f);
  };
  auto* pixel = reinterpret_cast<uint16_t*>(bytes);
  for (int x = 0; x < count; x++, pixel += 4) {
    const float alpha = channels == 4 ? planes[3][x] : 65535;
    const float by = !weighted ? 1 : alpha < 0.5f ? 0 : 1 / alpha;
    for (int c = 0; c < 3; c++) pixel[c] = level(planes[c][x] * by);
    pixel[3] = level(alpha);
  }
}

Filter filterOf(const Axis& axis) { return {axis, pixelGrid(axis), 1, axis.count}; }

}  // namespace

PixelScaler::PixelScaler(const Geometry& geometry, const Surface& like, const Target& target,
                         RowSink& next)
    : kernels_(kernelsFor(target.name)),
      runStep_(target.runStep),
      next_(next),
      channels_(channelsOf(like).a < 0 ? 3 : 4),
      weighted_(channels_ == 4 && !geometry.nearest),
      across_(filterOf(acrossOf(geometry))),
      filters_(std::make_shared<Filters>(across_, across_.first(), filterOf(downOf(geometry)))),
      rowsLeft_(geometry.crop.height) {
  const Depth depth = like.depth == Depth::kByte ? Depth::kByte : Depth::kShort;
  const int rows = std::min(kGroup, geometry.area.height);
  rgba_ = stripOfPixels(filters_->width, rows, rgbaMemory_, Layout::kRgba, depth);
  scaled_ = stripOfPixels(geometry.crop.width, std::min(kGroup, rowsLeft_), scaledMemory_,
                          Layout::kRgba, depth);
  scalers_.reserve(channels_);
  for (int c = 0; c < channels_; c++) {
    scalers_.emplace_back(filters_, -FLT_MAX, FLT_MAX, kernels_);
    inputs_.emplace_back(rgba_.width, rows);
    outputs_.emplace_back(scaled_.width, kGroup);
  }
}

void PixelScaler::add(const Surface& rows) {
  const int top = top_, end = std::min(top + rows.height, filters_->down.end());
  for (top_ = std::max(top, filters_->down.first()); top_ < end; top_ += rgba_.height) {
    addStrip(partOf(
        rows, {across_.first(), top_ - top, rgba_.width, std::min(rgba_.height, end - top_)}));
    while (scalers_.front().has(kGroup)) passOn();
  }
  top_ = top + rows.height;
}

void PixelScaler::addStrip(Surface rows) {
  if (rows.layout != rgba_.layout || rows.depth != rgba_.depth || rows.premultiplied) {
    const Surface converted = rowsOf(rgba_, 0, rows.height);
    convert(rows, converted, runStep_);
    rows = converted;
  }
  const auto split = rows.depth == Depth::kByte ? kernels_.split : splitShorts;
  for (int y = 0; y < rows.height; y++) {
    float* planes[4] = {};
    for (int c = 0; c < channels_; c++) planes[c] = inputs_[c].row(y);
    split(pixelAt(rows, 0, y), rows.width, channels_, weighted_, planes);
  }
  for (int c = 0; c < channels_; c++) scalers_[c].add(inputs_[c].rows(), top_, rows.height);
}

void PixelScaler::passOn() {
  const Surface rows = rowsOf(scaled_, 0, std::min(kGroup, rowsLeft_));
  rowsLeft_ -= rows.height;
  for (int c = 0; c < channels_; c++) scalers_[c].take(outputs_[c].rows());
  const auto join = rows.depth == Depth::kByte ? kernels_.join : joinShorts;
  for (int y = 0; y < rows.height; y++) {
    const float* planes[4] = {};
    for (int c = 0; c < channels_; c++) planes[c] = outputs_[c].row(y);
    join(planes, rows.width, channels_, weighted_, pixelAt(rows, 0, y));
  }
  next_.add(rows);
}

}  // namespace overpaint::scale
