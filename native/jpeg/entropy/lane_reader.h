#pragma once

#include "jpeg/entropy/lanes.h"
#include "jpeg/entropy/scan_reader.h"

namespace overpaint::jpeg {

struct ReaderLane {
  static constexpr size_t kSlots = 2048;

  static ReaderLane at(uint32_t position, size_t slot) {
    return {position, static_cast<uint32_t>(32 * slot)};
  }
  size_t slot() const { return next / 64 + (next + 63) / 64; }

  uint32_t position;
  // The next block × 64, plus its next coefficient.
  uint32_t next;
};

// Lanes that decode, each into blocks of its own.
class LaneReader : public Lanes<LaneReader, ReaderLane> {
 public:
  // It moves the reader's cursor, and has it read the MCUs that no lane has.
  LaneReader(const File& file, ScanReader& reader);

  void readRow(Strip& strip);

 private:
  friend Lanes;

  template <size_t Index>
  void step(ReaderLane& lane, const uint8_t* data);
  ReaderLane stepOneSymbol(size_t index, ReaderLane lane);
  void forget();

  const File& file_;
  ScanReader& reader_;
  const PairTable* tables_[kSlots];
  // Their DC values are differences. The blocks more keep the lanes in different sets of the cache.
  Block blocks_[kLanes][kSlots / 2 + 7] = {};
};

}  // namespace overpaint::jpeg
