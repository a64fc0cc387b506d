#include "job/row_stages.h"

namespace overpaint::job {
namespace {

constexpr int kTurnedRows = 32;

// `to` is where the first pixel goes, and the steps are those of a column and a row of `rows`.
template <size_t Bytes>
void copyTurned(const Surface rows, uint8_t* to, ptrdiff_t stepX, ptrdiff_t stepY) {
  for (int left = 0; left < rows.width; left += kTurnedRows) {
    const int right = std::min(left + kTurnedRows, rows.width);
    for (int y = 0; y < rows.height; y++) {
      const uint8_t* from = rows.data + y * rows.stride;
      for (int x = left; x < right; x++)
        std::memcpy(to + (x * stepX + y * stepY), from + x * Bytes, Bytes);
    }
  }
}

}  // namespace

void Cropper::add(const Surface& rows) {
  const int top = std::max(top_, area_.top), bottom = std::min(top_ + rows.height, area_.bottom());
  if (top < bottom) next_.add(partOf(rows, {area_.left, top - top_, area_.width, bottom - top}));
  top_ += rows.height;
}

ColorConverter::ColorConverter(const jpeg::ColorTransform& colors, int width, const Target& target,
                               RowSink& next)
    : colors_(colors), target_(target), next_(next), row_(stripOfPixels(width, 1, memory_)) {}

void ColorConverter::add(const Surface& rows) {
  const jpeg::PixelKernels& kernels = jpeg::kernelsFor(target_);
  for (int y = 0; y < rows.height; y++) {
    convert(rowsOf(rows, y, 1), row_, target_.runStep);
    kernels.transform(colors_, row_.data, row_.width);
    next_.add(row_);
  }
}

Collector::Collector(const Surface& picture, Turn turn, RunStep runStep, RowSink* next)
    : picture_(picture), turn_(turn), runStep_(runStep), next_(next) {
  if (!turn.any()) return;
  const Rect stored =
      turn.stored({0, 0, picture.width, picture.height}, picture.width, picture.height);
  waiting_ = stripOfPixels(stored.width, std::min(kTurnedRows, stored.height), memory_,
                           picture.layout, picture.depth);
}

void Collector::add(const Surface& rows) {
  if (!turn_.any()) {
    convert(rows, rowsOf(picture_, top_, rows.height), runStep_);
    top_ += rows.height;
    return;
  }
  const auto bytes = static_cast<ptrdiff_t>(pixelBytes(picture_)),
             stride = static_cast<ptrdiff_t>(picture_.stride);
  const ptrdiff_t across = turn_.mirrorX ? -bytes : bytes, down = turn_.mirrorY ? -stride : stride;
  const ptrdiff_t stepX = turn_.swap ? down : across, stepY = turn_.swap ? across : down;
  uint8_t* const corner = pixelAt(picture_, turn_.mirrorX ? picture_.width - 1 : 0,
                                  turn_.mirrorY ? picture_.height - 1 : 0);
  const auto copy = bytes == 3   ? copyTurned<3>
                    : bytes == 4 ? copyTurned<4>
                    : bytes == 6 ? copyTurned<6>
                                 : copyTurned<8>;
  const int height = turn_.swap ? picture_.width : picture_.height;
  for (int done = 0; done < rows.height;) {
    const int count = std::min(rows.height - done, waiting_.height - filled_);
    convert(rowsOf(rows, done, count), rowsOf(waiting_, filled_, count), runStep_);
    done += count;
    if ((filled_ += count) < waiting_.height && top_ + filled_ < height) continue;
    copy(rowsOf(waiting_, 0, filled_), corner + top_ * stepY, stepX, stepY);
    top_ += std::exchange(filled_, 0);
  }
}

void Collector::finish() {
  if (!next_) return;
  pour(picture_, *next_);
  next_->finish();
}

void pour(const Surface& picture, RowSink& sink) {
  for (int top = 0; top < picture.height; top += kStripRows) {
    sink.add(rowsOf(picture, top, std::min(kStripRows, picture.height - top)));
  }
}

}  // namespace overpaint::job
