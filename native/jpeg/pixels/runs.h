// Lists a block's AC symbols (T.81 annex F.1.2.2) eight coefficients at a time. A loop over the
// coefficients would end after a number of turns that no processor can predict.
#pragma once

#include <cstring>

#include "jpeg/block.h"

namespace overpaint::jpeg {
namespace {

// For each set of nonzero coefficients among eight.
struct Eights {
  constexpr Eights() {
    for (int set = 0; set < 256; set++) {
      int count = 0, zeros = 0;
      for (int k = 0; k < 8; k++, zeros++) {
        if ((set >> k & 1) == 0) continue;
        picks[set].bytes[2 * count] = static_cast<uint8_t>(2 * k);
        picks[set].bytes[2 * count + 1] = static_cast<uint8_t>(2 * k + 1);
        picks[set].runs[count++] = static_cast<int16_t>(256 * zeros);
        zeros = -1;
      }
      ends[set] = {static_cast<uint8_t>(count),
                   static_cast<int8_t>(set ? picks[set].runs[0] / 256 : -64),
                   static_cast<int8_t>(zeros), static_cast<int8_t>(set ? 0 : -1)};
    }
  }

  // The bytes of each nonzero one, and 256 × the zeros before it.
  struct alignas(32) Picks {
    uint8_t bytes[16];
    int16_t runs[8];
  } picks[256] = {};
  // The zeros before the first and after the last, and a mask that is set if the run goes on.
  struct Ends {
    uint8_t count;
    int8_t leading, trailing, continues;
  } ends[256] = {};
};

inline uint8_t* listRuns(const Block& block, uint64_t nonzero, uint16_t origin, uint8_t* tokens) {
  static constexpr Eights kEights;
  const auto put = [&](int token) OVERPAINT_INLINE_LAMBDA {
    const auto narrow = static_cast<uint16_t>(token);
    std::memcpy(tokens, &narrow, sizeof narrow);
  };
  // The DC coefficient is passed over as a zero that does not count.
  int run = -1;
  nonzero &= ~uint64_t{1};
  const auto listEight = [&](int first) OVERPAINT_INLINE_LAMBDA {
    const auto set = static_cast<uint8_t>(nonzero >> first);
    const Eights::Ends& ends = kEights.ends[set];
    for (; run + ends.leading >= 16; run -= 16, tokens += 2) [[unlikely]] {
        put(origin + 256 * 15);
      }
    const Eights::Picks& picks = kEights.picks[set];
    pickAndAdd(block.at + first, picks.bytes, picks.runs, origin, 256 * run, tokens);
    tokens += 2 * ends.count;
    run = (run & ends.continues) + ends.trailing;
  };
  for (int first = 0; first < 32; first += 8) listEight(first);
  if (nonzero >> 32 != 0) {
    for (int first = 32; first < 64; first += 8) listEight(first);
  }
  put(origin);
  return tokens + (nonzero >> 63 ? 0 : 2);
}

}  // namespace
}  // namespace overpaint::jpeg
