// lib/formats/jpeg/header.ts reads the frame header too, as a file's size and metadata are
// needed before any work starts, for files that this refuses, and without the addon. Only this
// reads the tables and scans. It takes no size from JavaScript, since the bounds of its memory rest
// on them.
#pragma once

#include "core/bytes.h"
#include "jpeg/syntax/frame.h"

namespace overpaint::jpeg {

// Readers look for the end of the data once an MCU, which takes at most 10 × 64 × 31 bits.
constexpr size_t kReadAhead = 4096;

// Reads the headers, and unstuffs the scans into `scratch`. The result points into that.
File parse(std::span<const uint8_t> bytes, Bytes& scratch);

}  // namespace overpaint::jpeg
