#pragma once

#include "jpeg/entropy/bit_reader.h"
#include "jpeg/entropy/tables.h"

namespace overpaint::jpeg {

// Reads a block's coefficients up to two at a time.
class PairTable {
 public:
  // A symbol whose code and sign lie in the window, and perhaps a whole one before it. The last
  // value is all the entry's bits, taken as a number, plus the bias. The end of a block counts as
  // one zero. An entry of no use leads past the block.
  struct alignas(8) Entry {
    uint8_t bits = 0;
    // From the next coefficient to each of the two.
    uint8_t offset = 64, firstOffset = 0;
    // 63 if it ends the block.
    uint8_t fill = 0;
    int16_t firstValue = 0;
    uint16_t bias = 0;
  };

  // With `dc`, it is for a block's start, and the first value is a difference.
  explicit PairTable(const HuffmanTable& ac, const HuffmanTable* dc = nullptr);

  // For the high bits of a word.
  const Entry& entryFor(uint64_t bits) const { return entries_[bits >> (64 - kWindow)]; }

  // Reads on from coefficient k into a block that has zeros there. Gives 64 at the block's end, or
  // else the coefficient at which the caller must read one symbol itself, whose bits are ready.
  unsigned read(BitReader& bits, Block& block, unsigned k) const {
    while (k < 64) {
      bits.refill();
      const Entry entry = entries_[bits.peek(kWindow)];
      // A full block has no end code, so what looks like one after it is the next block's.
      const unsigned last = k + entry.offset;
      if (last > 63) break;
      block.at[k + entry.firstOffset] = entry.firstValue;
      block.at[last] = static_cast<int16_t>(bits.peek(entry.bits) + entry.bias);
      bits.skip(entry.bits);
      k = (last | entry.fill) + 1;
    }
    return k;
  }

 private:
  static constexpr int kWindow = 11;

  Entry entries_[1 << kWindow];
};

}  // namespace overpaint::jpeg
