#include "jpeg/entropy/scan_cursor.h"

namespace overpaint::jpeg {

// Huffman codes fall back into step after damage, so bytes left over may be the only sign of it.
// lib/formats/jpeg/mend.ts accepts the same padding.
bool ScanCursor::endsInPadding() const {
  if (isInLastByte()) return true;
  const uint8_t *rest = data_ + (bits.position() + 7) / 8, *end = data_ + end_ / 8;
  // Where a file's tail was overwritten with one value, the codes themselves end in that value.
  if (rest[-1] == *rest && rest[-2] == *rest) corrupt();
  if (std::all_of(rest, end, [](uint8_t byte) { return byte == 0 || byte == 0xff; })) return true;
  if (!isFilled()) corrupt();
  return end - rest > 2 && std::count(rest, end, *rest) == end - rest;
}

bool ScanCursor::isFilled() const {
  const uint64_t position = bits.position();
  const unsigned filling = (1u << (8 - position % 8) % 8) - 1;
  return (data_[position / 8] & filling) == filling;
}

}  // namespace overpaint::jpeg
