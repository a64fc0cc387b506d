#pragma once

#include "jpeg/scaled_planes.h"

namespace overpaint::jpeg {

// Turns blocks into rows of RGBA at another size. Colours are converted only once they are scaled.
class ScalingDecoder : public BlockSink {
 public:
  ScalingDecoder(SampleSource& from, const scale::Geometry& geometry, const Target& target,
                 RowSink& next);

  ScaledPlanes& planes() { return planes_; }
  Rect mcus() const override { return planes_.mcus(); }
  void add(Strip& strip, int row) override;
  void finish() override { next_.finish(); }

 private:
  ScaledPlanes planes_;
  const PixelKernels& kernels_;
  const bool isRgb_;
  RowSink& next_;
  std::vector<uint8_t> memory_;
  Surface pixels_;
  int rowsLeft_;
};

}  // namespace overpaint::jpeg
