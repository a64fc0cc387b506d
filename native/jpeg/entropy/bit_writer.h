#pragma once

#include "core/bytes.h"

namespace overpaint::jpeg {

// Packs bits, the high one first, and stuffs none. It needs 8 bytes of room past its last. A loop
// should work on a local copy, which stays in registers.
struct BitWriter {
  uint8_t* next = nullptr;
  uint64_t bits = 0;
  unsigned count = 0;  // Of the bits in the unfinished byte.

  // From 0 to 56 bits, with none set above them.
  void put(uint64_t value, unsigned length) {
    bits = bits << length | value;
    count += length;
    storeWord(next, swapBytes(bits << 1 << (63 - count)));
    next += count >> 3;
    count &= 7;
  }
};

}  // namespace overpaint::jpeg
