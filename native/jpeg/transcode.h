#pragma once

#include "jpeg/entropy/file_writer.h"
#include "jpeg/pixels/painter.h"

namespace overpaint::jpeg {

// Patches any file by moving its coefficients into new scans of `frame`, which is the
// file's own or has more components.
void transcode(const File& file, const Frame& frame, Painter& painter, const Segments& segments,
               Coding coding, const std::atomic<bool>& cancelled, Bytes& out);

}  // namespace overpaint::jpeg
