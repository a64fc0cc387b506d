#pragma once

#include "jpeg/entropy/lanes.h"
#include "jpeg/entropy/scan_reader.h"
#include "jpeg/entropy/skip_table.h"

namespace overpaint::jpeg {

// One component of a scan that is walked.
struct WalkedPart {
  const ScanReader::Decoders& decoders;
  uint32_t dcMoved, acMoved;
  const SkipTable* skips;
  int blocks;
};

struct ScoutLane {
  static constexpr size_t kSlots = 4096;

  static ScoutLane at(uint32_t position, size_t slot) { return {position, 1, slot}; }
  size_t slot() const { return slotNumber; }

  uint32_t position;
  unsigned k;
  size_t slotNumber;
};

// Lanes that find where MCUs end, and that they have no moved code.
class Scout : public Lanes<Scout, ScoutLane> {
 public:
  Scout(const File& file, std::span<const WalkedPart> parts);

  // Passes the MCU at `position` if a lane has, and adds to any predictions.
  bool pass(uint64_t& position, Predictions* predictions, bool mayExplore);

 private:
  friend Lanes;

  template <size_t Index>
  void step(ScoutLane& lane, const uint8_t* data);
  ScoutLane stepOneSymbol(size_t index, ScoutLane lane);
  void forget() {}

  std::span<const WalkedPart> parts_;
  std::unique_ptr<SkipTable> firstTables_[kTableSlots][kTableSlots];
  const SkipTable* tables_[kSlots];
};

}  // namespace overpaint::jpeg
