// Draws on a JPEG at the level of its coefficients. A block that no step changes keeps its own.
#pragma once

#include <atomic>

#include "jpeg/options.h"
#include "jpeg/syntax/write_header.h"

namespace overpaint::jpeg {

// Appends the new file to `out`, with `segments` in place of all its own. A file of one scan
// keeps its Huffman tables, unless the coding is progressive. `scratch` grows to the input's size.
void patch(std::span<const uint8_t> input, Bytes& scratch, const Drawing& drawing,
           const Segments& segments, Coding coding, const std::atomic<bool>& cancelled, Bytes& out);

}  // namespace overpaint::jpeg
