#pragma once

#include "core/bytes.h"
#include "jpeg/syntax/frame.h"

namespace overpaint::jpeg {

// Whole APPn and COM segments, each with its marker and length.
using Segments = std::vector<std::vector<uint8_t>>;

// Writes all that comes before the bits of a file's first scan. Of `segments`, it leaves
// out those that would make a decoder mistake the frame's colours.
void writeHeader(Bytes& out, const Segments& segments, const Frame& frame, const Scan& scan);

// The same for a later scan.
void writeScanHeader(Bytes& out, const Frame& frame, const Scan& scan);

}  // namespace overpaint::jpeg
