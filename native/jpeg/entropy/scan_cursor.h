#pragma once

#include <climits>

#include "core/fault.h"
#include "jpeg/entropy/bit_reader.h"
#include "jpeg/syntax/frame.h"

namespace overpaint::jpeg {

// The last DC value of each of a scan's components. They wrap, as a decoder's do.
using Predictions = std::array<int16_t, kMostComponents>;

// A place in a scan, and what a decoder carries from one MCU to the next.
class ScanCursor {
 public:
  ScanCursor(const File& file, const Scan& scan)
      : bits(file.data, 0), data_(file.data), scan_(scan) {
    enter(0);
  }

  // Moves past a restart marker.
  void restart() {
    if (!endsInPadding()) corrupt();
    enter(interval_ + 1);
  }

  // Runs `read` on the next MCU.
  template <class Read>
  void readMcu(Read&& read) {
    if (mcusLeft == 0) restart();
    read();
    mcusLeft--;
    checkWithin(bits.position());
  }

  void checkWithin(uint64_t position) const {
    if (position > end_) damaged("its image data ends early");
  }

  // Whether only padding is left of the interval. It throws if what is left is a sign of damage.
  bool endsInPadding() const;

  bool isInLastByte() const { return bits.position() + 8 > end_; }

  // Whether the rest of this byte is ones, as an encoder that stopped here leaves it.
  bool isFilled() const;

  BitReader bits;
  Predictions predictions;
  int emptyBlocks;  // Left of a progressive scan's run.
  int mcusLeft;     // In this interval.

 private:
  void enter(size_t interval) {
    interval_ = interval;
    bits.seek(uint64_t{scan_.bounds[interval]} * 8);
    end_ = uint64_t{scan_.bounds[interval + 1]} * 8;
    predictions = {};
    emptyBlocks = 0;
    mcusLeft = scan_.restartInterval > 0 ? scan_.restartInterval : INT_MAX;
  }

  const uint8_t* data_;
  const Scan& scan_;
  size_t interval_;
  uint64_t end_;
};

}  // namespace overpaint::jpeg
