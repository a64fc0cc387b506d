#pragma once

#include <array>

#include "core/bytes.h"
#include "jpeg/block.h"

namespace overpaint::jpeg {

// For each column of a block, from a bit for each row to a bit for each place in zigzag order.
inline const auto kZigzagBits = [] {
  std::array<std::array<uint64_t, 256>, 8> table{};
  for (int k = 0; k < 64; k++) table[kZigzag[k] / 8][1 << kZigzag[k] % 8] = uint64_t{1} << k;
  for (auto& column : table) {
    for (int rows = 1; rows < 256; rows++) {
      column[rows] = column[rows & -rows] | column[rows & (rows - 1)];
    }
  }
  return table;
}();

// Bit k is set if coefficient k of the zigzag order is not zero.
inline uint64_t nonzeroBits(const Block& block) {
  uint8_t flags[64];
  for (int i = 0; i < 64; i++) flags[i] = block.at[i] != 0;
  uint64_t bits = 0;
  for (int column = 0; column < 8; column++) {
    // The product has byte i's flag at bit 56 + i, and no two of its terms meet.
    bits |= kZigzagBits[column][loadWord(flags + 8 * column) * 0x0102040810204080 >> 56];
  }
  return bits;
}

}  // namespace overpaint::jpeg
