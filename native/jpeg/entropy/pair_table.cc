#include "jpeg/entropy/pair_table.h"

namespace overpaint::jpeg {

PairTable::PairTable(const HuffmanTable& ac, const HuffmanTable* dc) {
  // Fills the entries of the windows in which a symbol follows `before`, whose bits are `prefix`.
  const auto fill = [&](const Entry before, uint32_t prefix) {
    const bool isFirst = before.bits == 0, isDc = isFirst && dc;
    forEachCode(
        isDc ? *dc : ac, kWindow - before.bits, [&](uint8_t symbol, uint32_t code, int length) {
          const int size = symbol & 15, hasSign = size > 0;
          const int spare = kWindow - before.bits - length - hasSign;
          const bool ends = !isDc && endsBlock(symbol);
          const uint32_t head = prefix << length | code;
          for (int positive = 0; positive <= hasSign && spare >= 0; positive++) {
            Entry entry = before;
            entry.bits = static_cast<uint8_t>(before.bits + length + size);
            entry.offset =
                static_cast<uint8_t>((isFirst ? 0 : before.offset + 1) + (ends ? 0 : symbol >> 4));
            if (isFirst) entry.firstOffset = entry.offset;
            entry.fill = ends ? 63 : 0;
            entry.bias = static_cast<uint16_t>((positive ? 0 : 1 - (1u << size)) - (head << size));
            std::fill_n(&entries_[(head << hasSign | positive) << spare], 1 << spare, entry);
          }
        });
  };
  fill({}, 0);
  for (uint32_t window = 0; window < 1 << kWindow;) {
    Entry first = entries_[window];
    if (first.bits == 0 || first.fill != 0 || first.bits >= kWindow) {
      window++;
      continue;
    }
    const uint32_t prefix = window >> (kWindow - first.bits);
    first.firstValue = static_cast<int16_t>(prefix + first.bias);
    fill(first, prefix);
    window += 1 << (kWindow - first.bits);
  }
}

}  // namespace overpaint::jpeg
