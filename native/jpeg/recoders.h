// From the blocks of one JPEG to those of another. Only the MCUs that are drawn on become pixels.
#pragma once

#include "core/turn.h"
#include "jpeg/options.h"
#include "jpeg/pixels/painter.h"
#include "jpeg/scaled_planes.h"

namespace overpaint::jpeg {

class Recoder : public BlockSink {
 public:
  void finish() override { output_.writer->finish(); }

 protected:
  explicit Recoder(Output& output);

  // Makes, paints and writes the next row of MCUs.
  void encodeRow();

  // Makes `count` blocks of a component's row `y` in the current row of MCUs, from block `x` on.
  virtual void make(int component, int x, int y, int count, const Scales& scales,
                    Block* blocks) = 0;

  const PixelKernels& kernels_;

 private:
  Output& output_;
  // MCUs are painted with quantisers of 1, so that they too are rounded to the new ones only once.
  const Frame fine_;
  Scales fineScales_, scales_[kMostComponents];
  Painter painter_;
  Strip strip_;
  int row_ = 0;
};

// At the same size and sampling, coefficients only change their quantisers.
class Requantiser : public Recoder {
 public:
  // Whether each block of a frame that has been turned upright lies where one of `to` does.
  static bool suits(const Frame& from, Turn turn, const Frame& to);

  Requantiser(const Frame& from, Output& output);

  Rect mcus() const override { return mcus_; }
  void add(Strip& strip, int row) override;

 private:
  void make(int component, int x, int y, int count, const Scales& scales, Block* blocks) override;

  const Rect mcus_;
  Scales old_[kMostComponents];
  Strip* source_ = nullptr;
};

// Scales Y, Cb and Cr straight to the resolutions at which they are stored.
class ScalingRecoder : public Recoder {
 public:
  ScalingRecoder(SampleSource& from, const scale::Geometry& geometry, Output& output);

  ScaledPlanes& planes() { return planes_; }
  Rect mcus() const override { return planes_.mcus(); }
  void add(Strip& strip, int row) override;

 private:
  void make(int component, int x, int y, int count, const Scales& scales, Block* blocks) override;

  ScaledPlanes planes_;
};

// The same for a picture that is still to be turned, and so only passes on blocks of the frame
// `to`.
class BlockScaler : public BlockSink {
 public:
  BlockScaler(SampleSource& from, const scale::Geometry& geometry, const Frame& to, Turn turn,
              const Target& target, BlockSink& next);

  ScaledPlanes& planes() { return planes_; }
  Rect mcus() const override { return planes_.mcus(); }
  void add(Strip& strip, int row) override;
  void finish() override { next_.finish(); }

 private:
  const Frame to_;
  const PixelKernels& kernels_;
  BlockSink& next_;
  ScaledPlanes planes_;
  Scales scales_[kMostComponents];
  Strip strip_;
  int row_ = 0;
};

}  // namespace overpaint::jpeg
