#include "jpeg/entropy/file_writer.h"

#include "jpeg/entropy/progressive_writer.h"
#include "jpeg/entropy/sequential_writer.h"

namespace overpaint::jpeg {

std::unique_ptr<FileWriter> FileWriter::create(const Frame& frame, const Segments& segments,
                                               Coding coding, const PixelKernels& kernels,
                                               Bytes& out) {
  if (coding == Coding::kProgressive)
    return std::make_unique<ProgressiveWriter>(frame, segments, out);
  return std::make_unique<SequentialWriter>(frame, segments, coding == Coding::kFast, kernels, out);
}

}  // namespace overpaint::jpeg
