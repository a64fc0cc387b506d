#include "jpeg/pixel_decoder.h"

namespace overpaint::jpeg {

PixelDecoder::PixelDecoder(const Frame& frame, Rect picture, Rect area, const Target& target,
                           RowSink& next)
    : frame_(frame),
      area_(area),
      kernels_(kernelsFor(target)),
      next_(next),
      pixels_(stripOfPixels(area.width, frame.mcuHeight + 1, memory_)),
      y_(area.top) {
  // A pixel at the area's edge may take some of its colour from the sample beyond.
  mcus_.left = std::max(area.left - 1, picture.left) / frame.mcuWidth;
  mcus_.top = std::max(area.top - 1, picture.top) / frame.mcuHeight;
  mcus_.width = divideUp(std::min(area.right() + 1, picture.right()), frame.mcuWidth) - mcus_.left;
  mcus_.height =
      divideUp(std::min(area.bottom() + 1, picture.bottom()), frame.mcuHeight) - mcus_.top;
  const int origin = mcus_.left * frame.mcuWidth, width = mcus_.width * frame.mcuWidth;
  for (const Component& each : frame.components) {
    const int pitchX = frame.pitchX(each), pitchY = frame.pitchY(each);
    const size_t stride = width + 3 * kRowSlack;
    components_.push_back({scalesOf(each.quantisers.data()), pitchX, pitchY,
                           pitchY <= 2 && (pitchX == 1 || (pitchX == 2 && picture.width > 4)),
                           std::max(picture.left - origin, 0) / pitchX,
                           (std::min(picture.right() - origin, width) - 1) / pitchX,
                           picture.top / pitchY, (picture.bottom() - 1) / pitchY, each.down * 8,
                           stride,
                           std::vector<uint8_t>((16 * each.down + 1) * stride + kRowSlack)});
  }
}

void PixelDecoder::add(Strip& strip, int row) {
  if (row < mcus_.top || row >= mcus_.bottom()) return;
  decode(strip, row);
  const auto isDecoded = [&](const Samples& samples) {
    return std::max(y_ / samples.pitchY, samples.farther(y_)) < (row + 1) * samples.mcuRows;
  };
  const int left = area_.left - mcus_.left * frame_.mcuWidth;
  int count = 0;
  for (; y_ < area_.bottom() && std::ranges::all_of(components_, isDecoded); y_++) {
    // Grey is the same sample three times.
    const uint8_t* rows[3];
    for (size_t i = 0; i < 3; i++) {
      rows[i] = i < components_.size() ? fullRow(components_[i], y_) + left : rows[0];
    }
    kernels_.bytesToPixels(rows, area_.width, frame_.model != ColorModel::kYCbCr,
                           pixelAt(pixels_, 0, count++));
  }
  if (count > 0) next_.add(rowsOf(pixels_, 0, count));
}

void PixelDecoder::decode(Strip& strip, int row) {
  for (int i = 0; i < static_cast<int>(components_.size()); i++) {
    const Component& each = frame_.components[i];
    Samples& samples = components_[i];
    const int top = row * samples.mcuRows;
    for (int y = 0; y < each.down; y++) {
      kernels_.blocksToBytes(strip.row(i, y, mcus_.left), mcus_.width * each.across, samples.scales,
                             {samples.row(top + 8 * y), samples.stride});
    }
    for (int y = top; y < top + samples.mcuRows; y++) {
      uint8_t* line = samples.row(y);
      line[samples.left - 1] = line[samples.left];
      line[samples.right + 1] = line[samples.right];
    }
  }
}

// A row with a sample for each pixel. Halves round up as often as down, so that they add no tint.
const uint8_t* PixelDecoder::fullRow(Samples& samples, int y) {
  const uint8_t *nearer = samples.row(y / samples.pitchY),
                *farther = samples.row(samples.farther(y));
  const int pitchX = samples.pitchX, count = samples.right + 1;
  uint8_t* full = samples.spareRow();
  if (pitchX == 1 && nearer == farther) return nearer;
  if (!samples.isSmooth) {
    for (int x = 0; x < count; x++) std::fill_n(full + x * pitchX, pitchX, nearer[x]);
  } else if (pitchX == 1) {
    kernels_.upsample(nearer, farther, count, false, y % 2 ? 8 : 4, 0, full);
  } else {
    const bool both = samples.pitchY == 2;
    kernels_.upsample(nearer, farther, count, true, both ? 8 : 4, both ? 7 : 8, full);
  }
  return full;
}

}  // namespace overpaint::jpeg
