#pragma once

#include "core/bytes.h"

namespace overpaint::jpeg {

// Reads unstuffed data, the high bit first. It checks no bound: see kReadAhead. A loop should work
// on a local copy, which stays in registers.
class BitReader {
 public:
  BitReader(const uint8_t* data, uint64_t position) : data_(data) { seek(position); }

  // In bits.
  uint64_t position() const { return static_cast<uint64_t>(next_ - data_) * 8 - count_; }

  void seek(uint64_t position) {
    next_ = data_ + position / 8;
    bits_ = count_ = 0;
    refill();
    skip(position % 8);
  }

  // Makes at least 56 bits ready, with no branch. A bit that is there already is set again.
  void refill() {
    bits_ |= swapBytes(loadWord(next_)) >> count_;
    next_ += (63 - count_) >> 3;
    count_ |= 56;
  }

  // From 1 to 32 bits.
  uint32_t peek(unsigned count) const { return static_cast<uint32_t>(bits_ >> (64 - count)); }

  void skip(unsigned count) {
    bits_ <<= count;
    count_ -= count;
  }

  // From 0 to 56 bits.
  uint64_t take(unsigned count) {
    const uint64_t value = bits_ >> 1 >> (63 - count);
    skip(count);
    return value;
  }

  // A signed value of 0 to 15 bits. One that starts with a zero bit is negative.
  int takeValue(unsigned size) {
    const int negative = static_cast<int>(bits_ >> 63) - 1;
    return static_cast<int>(take(size)) + (negative & (1 - (1 << size)));
  }

 private:
  const uint8_t* data_;
  const uint8_t* next_;
  uint64_t bits_;
  unsigned count_;
};

}  // namespace overpaint::jpeg
