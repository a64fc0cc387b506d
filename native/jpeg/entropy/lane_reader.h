#pragma once

#include "jpeg/entropy/lanes.h"
#include "jpeg/entropy/scan_reader.h"

namespace overpaint::jpeg {

// Lanes that decode, each into blocks of its own.
class LaneReader : public Lanes<LaneReader, 2048> {
 public:
  // It moves the reader's cursor, and has it read the MCUs that no lane has.
  LaneReader(const File& file, ScanReader& reader);

  void readRow(Strip& strip);

 private:
  friend Lanes;

  template <size_t Index>
  void step(Lane& lane, const uint8_t* data);
  Lane stepOneSymbol(size_t index, Lane lane);
  void forget();

  // A lane's blocks, each at its odd slot. Their DC values are differences.
  Block* blocksOf(size_t index) { return blocks_[index / 2] + index % 2; }

  const File& file_;
  ScanReader& reader_;
  const PairTable* tables_[kSlots];
  // A lane uses every other block, so two share an array. The padding keeps the two arrays in
  // different sets of the cache.
  alignas(64) Block blocks_[kLanes / 2][kSlots + 14] = {};
};

}  // namespace overpaint::jpeg
