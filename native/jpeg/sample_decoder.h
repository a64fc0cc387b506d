// From a frame's blocks to the unrounded samples that the scaler reads.
#pragma once

#include <deque>

#include "jpeg/pixels/canvas.h"
#include "jpeg/strip.h"
#include "scale/plane_scaler.h"

namespace overpaint::jpeg {

// The blocks that an area touches along one axis. One that it cuts keeps all 8 samples, so that
// nothing outside the area leaks in: not what fills the last block either.
struct BlockAxis {
  BlockAxis(const scale::Axis& axis, int pitch, int side);

  int startOf(int block) const { return starts[block - first]; }
  int sideOf(int block) const { return startOf(block + 1) - startOf(block); }
  int blockOf(int sample) const;

  int first;
  // The index of each block's first sample, and the end.
  std::vector<int> starts;
  scale::Grid grid;
};

// Some blocks of a component, and the samples that each becomes: side × side, but at the edges.
struct BlockArea {
  int side;
  BlockAxis across, down;
  Rect blocks;
};

// Decodes an area of one component, a row of MCUs at a time.
class SampleDecoder {
 public:
  // `count` rows, of which the first has the index `top` in the area's grid.
  struct Rows {
    scale::FloatRows samples;
    int top, count;
  };

  SampleDecoder(const Frame& frame, int component, BlockArea area, const PixelKernels& kernels);

  bool decodes(int component, const BlockArea& area) const;

  // A row that is asked for again is not decoded again.
  Rows decode(Strip& strip, int row);

 private:
  void decodeLine(const Block* blocks, int height, scale::FloatRows out) const;

  const PixelKernels& kernels_;
  const int component_, linesPerMcu_;
  const BlockArea area_;
  const Scales scales_;
  scale::Plane samples_;
  int row_ = -1;
  Rows rows_ = {};
};

// A frame that is scaled to one size or several. Those that need the same samples share them.
class SampleSource {
 public:
  SampleSource(const Frame& source, const Target& target)
      : frame(source), kernels_(kernelsFor(target)) {}

  SampleDecoder& decoderOf(int component, const BlockArea& area);

  const Frame& frame;

 private:
  const PixelKernels& kernels_;
  std::deque<SampleDecoder> decoders_;
};

}  // namespace overpaint::jpeg
