#pragma once

#include "jpeg/entropy/bit_reader.h"
#include "jpeg/entropy/tables.h"

namespace overpaint::jpeg {

// Passes over a block's AC coefficients several at a time, without working out their values.
class SkipTable {
 public:
  // Added to the advance of an entry that ends the block; the advance of one that is of no use.
  static constexpr uint8_t kEnds = 128, kStops = 64;

  // All the symbols whose codes lie in the window. The last one's value may reach past it.
  struct alignas(4) Entry {
    uint8_t bits, advance;
    // A mask for Lane::next. If the block ends, it leaves the start of the next one.
    int8_t keep = -1;
  };

  // It stops at moved codes, as CompletedTable has them. With `dc`, it is for a block's start.
  SkipTable(const HuffmanTable& ac, uint32_t acMoved, const HuffmanTable* dc = nullptr,
            uint32_t dcMoved = 0);

  // For the high bits of a word.
  const Entry& entryFor(uint64_t bits) const { return entries_[bits >> (64 - kWindow)]; }

  // Skips from coefficient k, with 25 bits ready. Gives 64 at the block's end, or else the
  // coefficient at which the caller must read one symbol itself.
  unsigned skip(BitReader& bits, unsigned k) const {
    Entry entry;
    const auto step = [&] {
      entry = entries_[bits.peek(kWindow)];
      bits.skip(entry.bits);
      k += entry.advance;
      return k < 64;
    };
    while (step()) {
      bits.refill();
      if (!step()) break;
    }
    if (k - kEnds < 64 || k == 64) [[likely]] {
      return 64;
    }
    // A full block has no end code, so the entry may have taken the next block's bits for its own.
    bits.seek(bits.position() - entry.bits);
    return k - entry.advance;
  }

 private:
  static constexpr int kWindow = 12, kMostBits = 25;

  Entry entries_[1 << kWindow];
};

}  // namespace overpaint::jpeg
