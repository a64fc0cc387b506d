#pragma once

#include <bit>

#include "core/fault.h"
#include "jpeg/entropy/nonzero.h"
#include "jpeg/entropy/tables.h"

namespace overpaint::jpeg {

// Stands for the run of zeros before a DC value, which has none.
constexpr unsigned kDcRun = 16;

// Calls put(run, value) for each symbol of a block in a sequential scan. The end of the block is
// (0, 0), and sixteen zeros are (15, 0).
template <class Put>
[[gnu::always_inline]] inline void encodeBlock(const Block& block, int16_t& prediction, Put&& put) {
  put(kDcRun, block.at[0] - prediction);
  prediction = block.at[0];
  unsigned next = 1;
  for (uint64_t rest = nonzeroBits(block) & ~uint64_t{1}; rest != 0; rest &= rest - 1) {
    const auto k = static_cast<unsigned>(std::countr_zero(rest));
    unsigned run = k - next;
    for (; run >= 16; run -= 16) [[unlikely]] {
        put(15, 0);
      }
    put(run, block.at[k]);
    next = k + 1;
  }
  if (next < 64) put(0, 0);
}

// A symbol, and the `size` bits that follow its code.
struct Coded {
  unsigned symbol, bits, size;
};

inline Coded codedAs(unsigned run, int value) {
  // Doubled and made odd, so that zero needs no branch.
  const auto size =
      static_cast<unsigned>(std::bit_width(static_cast<unsigned>(std::abs(value)) * 2 + 1) - 1);
  if (static_cast<int>(size) > (run == kDcRun ? kWidestDc : kWidestAc)) {
    unsupported("the JPEG has coefficients beyond those of 8-bit samples");
  }
  const auto bits = static_cast<unsigned>(value + (value >> 31));
  return {run % 16 << 4 | size, bits & ((1u << size) - 1), size};
}

}  // namespace overpaint::jpeg
