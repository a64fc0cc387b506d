#include "jpeg/entropy/scout.h"

namespace overpaint::jpeg {

Scout::Scout(const File& file, std::span<const WalkedPart> parts) : Lanes(file), parts_(parts) {
  for (size_t i = 0; i < parts.size(); i++) {
    const ScanComponent& source = file.scans.front().components[i];
    std::unique_ptr<SkipTable>& first = firstTables_[source.dcSlot][source.acSlot];
    if (!first) {
      first =
          std::make_unique<SkipTable>(source.ac, parts[i].acMoved, &source.dc, parts[i].dcMoved);
    }
  }
  for (size_t slot = 0; slot < mcuSlots_; slot += 2) {
    const ScanComponent& source = file.scans.front().components[partOf(slot)];
    tables_[slot] = firstTables_[source.dcSlot][source.acSlot].get();
    tables_[slot + 1] = parts[partOf(slot)].skips;
  }
  for (size_t slot = mcuSlots_; slot < kSlots; slot++) tables_[slot] = tables_[slot - mcuSlots_];
}

bool Scout::pass(uint64_t& position, Predictions* predictions, bool mayExplore) {
  if (!find(position, mayExplore)) return false;
  const uint32_t* next = &positions_[lane_][slot_];
  for (size_t i = 0; predictions && i < parts_.size(); i++) {
    int change = 0;
    for (int left = parts_[i].blocks; left > 0; left--, next += 2) {
      BitReader bits(data_, start_ + *next);
      change += bits.takeValue(parts_[i].decoders.dc.read(bits));
    }
    (*predictions)[i] = static_cast<int16_t>((*predictions)[i] + change);
  }
  position = leaveMcu();
  return true;
}

template <size_t Index>
inline void Scout::step(Lane& lane, const uint8_t* data) {
  const uint64_t bits = swapBytes(loadWord(data + lane.position / 8)) << lane.position % 8;
  const SkipTable::Entry& entry = tables_[lane.slot()]->entryFor(bits);
  const size_t next = lane.inBlock() + entry.advance;
  if (Lane::isPastBlock(next)) [[unlikely]] {
    lane = stepOneSymbol(Index, lane);
  } else {
    lane = {lane.position + entry.bits, next & static_cast<size_t>(entry.keep)};
  }
}

Lane Scout::stepOneSymbol(size_t index, Lane lane) {
  const WalkedPart& part = parts_[partOf(lane.slot())];
  const bool isDc = lane.slot() % 2 == 0;
  const uint32_t window = BitReader(data_, start_ + lane.position).peek(16);
  const auto [length, symbol] = (isDc ? part.decoders.dc : part.decoders.ac).find(window);
  const unsigned k = isDc ? 1 : endsBlock(symbol) ? 64 : lane.coefficient() + (symbol >> 4) + 1;
  if (length == 0 || k > 64 || window >= (isDc ? part.dcMoved : part.acMoved)) {
    spoilMcu(index, lane.slot());
  }
  return lane.movedTo(lane.position + std::max(length + (symbol & 15), 1), std::min(k, 64u));
}

}  // namespace overpaint::jpeg
