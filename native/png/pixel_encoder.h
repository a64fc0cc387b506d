#pragma once

#include "core/row_steps.h"
#include "png/deflater.h"
#include "targets/targets.h"

namespace overpaint::png {

// Draws on a copy of a picture's rows, and appends them to `out` as IDAT chunks. The plan's target
// gives their size and their layout, of 8 bits. Bands are those of lib/formats/png/compress.
class PixelEncoder : public RowSink {
 public:
  struct Options {
    bool fast;
    size_t threads;
  };

  PixelEncoder(const Plan& plan, const Target& target, Options options, Deflater& deflater,
               BufferPool& buffers, Bytes& out);

  void add(const Surface& rows) override;
  void finish() override {}

 private:
  int topOf(size_t band) const;
  void writeChunk(size_t end);

  const Target& target_;
  const Options options_;
  Deflater& deflater_;
  Bytes& out_;
  RowSteps steps_;
  const int height_;
  SharedBytes memory_;
  // The row above the next chunk, and then the chunk's own.
  Surface held_;
  size_t bands_, band_ = 0;
  int y_ = 0;
  uint32_t adler_ = 1;
};

}  // namespace overpaint::png
