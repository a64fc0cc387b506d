#pragma once

#include "jpeg/pixels/canvas.h"
#include "jpeg/strip.h"
#include "jpeg/syntax/write_header.h"

namespace overpaint::jpeg {

enum class Coding : uint8_t {
  kOptimised,  // One scan, with the best Huffman tables for the picture.
  kFast,       // One scan, with the standard tables.
  kProgressive,
};

// Appends a file to `out`, from the rows of its MCUs.
class FileWriter {
 public:
  static std::unique_ptr<FileWriter> create(const Frame& frame, const Segments& segments,
                                            Coding coding, const PixelKernels& kernels, Bytes& out);

  virtual ~FileWriter() = default;
  virtual void addRow(Strip& strip) = 0;
  virtual void finish() = 0;
};

}  // namespace overpaint::jpeg
