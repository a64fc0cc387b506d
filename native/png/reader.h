#pragma once

#include <array>
#include <atomic>

#include "core/rows.h"
#include "png/inflater.h"
#include "png/kernels.h"

namespace overpaint::png {

// Reads the pixels of a PNG, or of an animation's default picture. Whatever the specification
// forbids it calls unsupported, which leaves it to a more lenient decoder to judge such a file.
class Reader {
 public:
  // Reads the chunks before the pixels.
  Reader(std::span<const uint8_t> file, const Kernels& kernels);

  // The size, layout and depth of the rows. Palettes and short samples are widened to bytes.
  const Surface& format() const { return format_; }

  // Only an interlaced picture is held whole.
  void read(RowSink& sink, const std::atomic<bool>& cancelled);

 private:
  struct Chunk {
    uint32_t type;
    std::span<const uint8_t> data;
  };

  Chunk nextChunk();
  void readHeader(std::span<const uint8_t> data);
  void readColors(std::span<const uint8_t> palette, std::span<const uint8_t> transparency);
  void readInterlaced(RowSink& sink, const std::atomic<bool>& cancelled);
  void beginPass(int width);
  void readRow(int width, uint8_t* pixels);
  size_t inflate(std::span<uint8_t> output);
  void widen(const uint8_t* row, int width, uint8_t* pixels) const;
  void checkEnd();

  std::span<const uint8_t> rest_;
  const Kernels& kernels_;
  Inflater inflater_;
  Surface format_ = {};
  int bits_ = 0, colorType_ = 0, channels_ = 0;
  bool isInterlaced_ = false;
  // The RGBA of each palette entry or grey level, and how many there are.
  std::array<std::array<uint8_t, 4>, 256> colors_ = {};
  size_t colorCount_ = 0;
  // The samples of the one transparent colour, as they are stored.
  std::span<const uint8_t> clear_;
  // Inflated bytes, of which those from `next_` to `end_` are still to be read.
  std::vector<uint8_t> inflated_, row_, above_;
  size_t rowBytes_ = 0, next_ = 0, end_ = 0;
};

}  // namespace overpaint::png
