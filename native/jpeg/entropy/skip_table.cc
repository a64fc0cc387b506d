#include "jpeg/entropy/skip_table.h"

namespace overpaint::jpeg {

SkipTable::SkipTable(const HuffmanTable& ac, uint32_t acMoved, const HuffmanTable* dc,
                     uint32_t dcMoved) {
  // Fills the entries of the windows that start with `prefix`, the bits of the symbols in `before`.
  const auto fill = [&](const auto& self, const Entry before, uint32_t prefix, bool isDc) -> void {
    const int room = kWindow - before.bits;
    Entry* const entries = entries_ + (prefix << room);
    std::fill_n(entries, 1 << room, before.bits > 0 ? before : Entry{0, kStops});
    forEachCode(isDc ? *dc : ac, room, [&](uint8_t symbol, uint32_t code, int length) {
      const int size = symbol & 15, bits = before.bits + length + size;
      const bool ends = !isDc && endsBlock(symbol);
      const int advance = before.advance + (isDc ? 1 : ends ? kEnds : (symbol >> 4) + 1);
      if (code << (16 - length) >= (isDc ? dcMoved : acMoved)) return;
      if (bits > kMostBits || (!ends && advance >= 64)) return;
      const Entry entry = {static_cast<uint8_t>(bits), static_cast<uint8_t>(advance),
                           static_cast<int8_t>(ends ? -128 : -1)};
      const int spare = room - length;
      std::fill_n(entries + (code << spare), 1 << spare, entry);
      if (ends || bits >= kWindow) return;
      // Whatever the value is, the same symbols may follow it.
      self(self, entry, (prefix << length | code) << size, false);
      Entry* const first = entries + (code << spare);
      for (int done = 1 << (spare - size); done < 1 << spare; done *= 2) {
        std::copy_n(first, done, first + done);
      }
    });
  };
  fill(fill, {0, 0}, 0, dc != nullptr);
}

}  // namespace overpaint::jpeg
