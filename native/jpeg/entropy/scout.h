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

// Lanes that find where MCUs end, and that they have no moved code.
class Scout : public Lanes<Scout, 4096> {
 public:
  Scout(const File& file, std::span<const WalkedPart> parts);

  // Passes the MCU at `position` if a lane has, and adds to any predictions.
  bool pass(uint64_t& position, Predictions* predictions, bool mayExplore);

 private:
  friend Lanes;

  template <size_t Index>
  void step(Lane& lane, const uint8_t* data);
  Lane stepOneSymbol(size_t index, Lane lane);
  void forget() {}

  std::span<const WalkedPart> parts_;
  std::unique_ptr<SkipTable> firstTables_[kTableSlots][kTableSlots];
  const SkipTable* tables_[kSlots];
};

}  // namespace overpaint::jpeg
