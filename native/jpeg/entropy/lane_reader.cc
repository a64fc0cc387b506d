#include "jpeg/entropy/lane_reader.h"

namespace overpaint::jpeg {

LaneReader::LaneReader(const File& file, ScanReader& reader)
    : Lanes(file), file_(file), reader_(reader) {
  for (size_t slot = 0; slot < kSlots; slot++) {
    const ScanReader::Decoders& decoders = reader.decoders(partOf(slot));
    tables_[slot] = slot % 2 == 0 ? decoders.firstPairs : decoders.pairs;
  }
}

void LaneReader::readRow(Strip& strip) {
  struct Place {
    Block* block;
    int step;
    size_t part;
  };
  Place places[kMostMcuBlocks];
  size_t count = 0;
  const Scan& scan = file_.scans.front();
  strip.forEachBlock(scan, 0, [&](Block& block, size_t part) {
    places[count++] = {&block, file_.frame.components[scan.components[part].index].across, part};
  });
  ScanCursor& cursor = reader_.cursor();
  for (int mcu = 0, end = file_.frame.mcusAcross(); mcu < end; mcu++) {
    if (cursor.mcusLeft == 0) cursor.restart();
    if (!find(cursor.bits.position(), true)) {
      reader_.readMcus(strip, 1, mcu);
      continue;
    }
    const Block* from = blocksOf(lane_) + slot_ + 1;
    for (const Place& place : std::span(places, count)) {
      Block& block = place.block[mcu * place.step] = *from;
      int16_t& prediction = cursor.predictions[place.part];
      block.at[0] = prediction = static_cast<int16_t>(prediction + from->at[0]);
      from += 2;
    }
    const uint64_t position = leaveMcu();
    cursor.checkWithin(position);
    cursor.bits.seek(position);
    cursor.mcusLeft--;
  }
}

void LaneReader::forget() {
  for (size_t i = 0; i < kLanes; i += 2) {
    const size_t last = std::max(lastSlots_[i], lastSlots_[i + 1]) | 1;
    std::memset(blocksOf(i), 0, (last + 2) * sizeof(Block));
  }
}

template <size_t Index>
inline void LaneReader::step(Lane& lane, const uint8_t* data) {
  const uint64_t bits = swapBytes(loadWord(data + lane.position / 8)) << lane.position % 8;
  const PairTable::Entry& entry = tables_[lane.slot()]->entryFor(bits);
  const size_t next = lane.inBlock(), last = next + entry.offset;
  if (Lane::isPastBlock(last)) [[unlikely]] {
    lane = stepOneSymbol(Index, lane);
    return;
  }
  auto* const at = reinterpret_cast<int16_t*>(blocksOf(Index));
  at[next + entry.firstOffset] = entry.firstValue;
  const unsigned length = entry.bits;
  const auto value = static_cast<int16_t>((bits >> (64 - length)) + entry.bias);
  at[last] = value;
  lane = {lane.position + length, (last | entry.fill) + 1};
}

[[gnu::noinline]] Lane LaneReader::stepOneSymbol(size_t index, Lane lane) {
  const ScanReader::Decoders& decoders = reader_.decoders(partOf(lane.slot()));
  const unsigned k = lane.coefficient();
  BitReader bits(data_, start_ + lane.position);
  const auto [length, symbol] = (k == 0 ? decoders.dc : decoders.ac).find(bits.peek(16));
  const size_t position = lane.position + std::max(length + (symbol & 15), 1);
  const bool ends = k > 0 && endsBlock(symbol);
  const unsigned last = k + (ends ? 0 : symbol >> 4);
  const bool isBad = length == 0 || last > 63;
  if (isBad) spoilMcu(index, lane.slot());
  if (isBad || ends) return lane.movedTo(position, 64);
  bits.skip(length);
  blocksOf(index)[lane.slot() | 1].at[last] = static_cast<int16_t>(bits.takeValue(symbol & 15));
  return lane.movedTo(position, last + 1);
}

}  // namespace overpaint::jpeg
