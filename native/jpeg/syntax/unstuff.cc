#include "jpeg/syntax/unstuff.h"

#include "core/fault.h"
#include "jpeg/syntax/markers.h"

namespace overpaint::jpeg {

std::vector<size_t> unstuff(std::span<const uint8_t> file, size_t& at, size_t intervals,
                            Bytes& out) {
  const uint8_t *from = file.data() + at, *const end = file.data() + file.size();
  uint8_t* to = out.room(file.size() - at);
  std::vector<size_t> bounds = {out.size()};
  bounds.reserve(std::min(intervals, file.size() / 2) + 1);
  for (;; from += 2) {
    copyPlain(from, end, to);
    // Any number of 0xff may come before a marker.
    while (end - from > 1 && from[1] == 0xff) from++;
    if (end - from < 2) break;
    const int marker = from[1];
    if (marker == 0) {
      *to++ = 0xff;
    } else if (isRestart(marker) && bounds.size() < intervals) {
      if (static_cast<size_t>(marker & 7) != (bounds.size() - 1) % 8) {
        damaged("its restart markers are out of order");
      }
      bounds.push_back(static_cast<size_t>(to - out.data()));
    } else {
      break;
    }
  }
  if (bounds.size() < intervals) damaged("its image data ends early");
  at = static_cast<size_t>(from - file.data());
  out.setEnd(to);
  bounds.push_back(out.size());
  return bounds;
}

}  // namespace overpaint::jpeg
