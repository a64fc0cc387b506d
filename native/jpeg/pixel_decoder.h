#pragma once

#include "jpeg/pixels/canvas.h"
#include "jpeg/strip.h"

namespace overpaint::jpeg {

// Turns blocks into rows of RGBA at their own size.
class PixelDecoder : public BlockSink {
 public:
  // It passes on `area` of `picture`. Both are in pixels from the corner of the first MCU.
  PixelDecoder(const Frame& frame, Rect picture, Rect area, const Target& target, RowSink& next);

  Rect mcus() const override { return mcus_; }
  void add(Strip& strip, int row) override;
  void finish() override { next_.finish(); }

 private:
  // The samples of a component in the last two rows of MCUs, from the first MCU that is read.
  struct Samples {
    Scales scales;
    int pitchX, pitchY;
    // As libjpeg has it: samples of up to two pixels a side are blended, and others are repeated.
    bool isSmooth;
    // The first and last of them that hold some of the picture.
    int left, right, top, bottom;
    int mcuRows;
    size_t stride;
    std::vector<uint8_t> memory;

    // One row more holds an upsampled row.
    uint8_t* spareRow() { return memory.data() + kRowSlack; }
    uint8_t* row(int y) { return spareRow() + (1 + y % (2 * mcuRows)) * stride; }

    // The row that is blended into pixel row y.
    int farther(int y) const {
      if (pitchY == 1 || !isSmooth) return y / pitchY;
      return std::clamp(y / 2 + (y % 2 ? 1 : -1), top, bottom);
    }
  };

  void decode(Strip& strip, int row);
  const uint8_t* fullRow(Samples& samples, int y);

  const Frame frame_;
  const Rect area_;
  const PixelKernels& kernels_;
  RowSink& next_;
  Rect mcus_;
  std::vector<Samples> components_;
  std::vector<uint8_t> memory_;
  Surface pixels_;
  int y_;
};

}  // namespace overpaint::jpeg
