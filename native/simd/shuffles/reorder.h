// For the targets that reorder 64 shorts with byte shuffles of eight at a time.
#pragma once

#include "simd/common.h"

namespace overpaint {
namespace {

// The shuffles that take what each eight of the result needs from each eight of the source.
struct Reordering {
  constexpr explicit Reordering(const uint8_t* order) {
    for (int i = 0; i < 64; i++) {
      isUsed[order[i] / 8][i / 8] = true;
      for (int source = 0; source < 8; source++) {
        for (int half = 0; half < 2; half++) {
          bytes[source][2 * i + half] =
              static_cast<uint8_t>(order[i] / 8 == source ? order[i] % 8 * 2 + half : kNone);
        }
      }
    }
  }

  alignas(32) uint8_t bytes[8][128] = {};
  bool isUsed[8][8] = {};
};

// Calls visit(Index<i>()) for i from 0 to Count - 1.
template <int Value>
struct Index {
  static constexpr int kValue = Value;
};

template <int Count, class Visit>
OVERPAINT_INLINE void unrolled(Visit visit) {
  if constexpr (Count > 0) {
    unrolled<Count - 1>(visit);
    visit(Index<Count - 1>());
  }
}

}  // namespace
}  // namespace overpaint
