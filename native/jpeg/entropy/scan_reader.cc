// The procedures of T.81 annexes F.2 and G.2.
#include "jpeg/entropy/scan_reader.h"

#include <bit>

#include "jpeg/entropy/nonzero.h"

namespace overpaint::jpeg {
namespace {

int16_t nextDc(BitReader& bits, const HuffmanDecoder& decoder, int16_t& prediction) {
  bits.refill();
  const int size = decoder.read(bits);
  return prediction = static_cast<int16_t>(prediction + bits.takeValue(size));
}

// Reads one more bit of each coefficient in `which`, none of which is zero.
inline void refineEach(BitReader& bits, Block& block, uint64_t which, int bit) {
  for (; which != 0; which &= which - 1) {
    int16_t& value = block.at[std::countr_zero(which)];
    bits.refill();
    const int step = bit & -static_cast<int>(bits.take(1));
    const int sign = value >> 15;
    value = static_cast<int16_t>(value + ((step ^ sign) - sign));
  }
}

}  // namespace

ScanReader::ScanReader(const File& file, const Scan& scan)
    : frame_(file.frame),
      scan_(scan),
      isOnlyScan_(!file.progressive && file.scans.size() == 1),
      cursor_(file, scan) {
  for (const ScanComponent& part : scan.components) {
    Decoders& decoders =
        decoders_.emplace_back(Decoders{HuffmanDecoder(part.dc), HuffmanDecoder(part.ac), {}, {}});
    if (file.progressive) continue;
    std::unique_ptr<PairTable>&first = firstTables_[part.dcSlot][part.acSlot],
    &rest = pairTables_[part.acSlot];
    if (!first) first = std::make_unique<PairTable>(part.ac, &part.dc);
    if (!rest) rest = std::make_unique<PairTable>(part.ac);
    decoders.firstPairs = first.get(), decoders.pairs = rest.get();
  }
  if (!file.progressive) {
    readBlock_ = &ScanReader::readWhole;
  } else if (scan.first == 0) {
    readBlock_ = scan.refines ? &ScanReader::refineDc : &ScanReader::readDc;
  } else {
    readBlock_ = scan.refines ? &ScanReader::refineBand : &ScanReader::readBand;
  }
}

void ScanReader::readRow(Strip& strip, int row) {
  if (scan_.components.size() > 1) return readMcus(strip, frame_.mcusAcross());
  // A scan of one component takes each block for an MCU, and has none beyond the picture.
  const int index = scan_.components.front().index;
  const Component& component = frame_.components[index];
  const int across = frame_.blocksAcross(component);
  const int down = std::min(component.down, frame_.blocksDown(component) - row * component.down);
  for (int y = 0; y < down; y++) {
    Block* blocks = strip.row(index, y);
    for (int x = 0; x < across; x++) cursor_.readMcu([&] { (this->*readBlock_)(blocks[x], 0); });
  }
}

void ScanReader::readMcus(Strip& strip, int count, int first) {
  const auto read = [this](Block& block, size_t part) { (this->*readBlock_)(block, part); };
  for (int mcu = first; mcu < first + count; mcu++) {
    cursor_.readMcu([&] { strip.forEachBlock(scan_, mcu, read); });
  }
}

// Some cameras leave stray bytes before the end marker. Damage that makes the picture end too soon
// leaves bytes there too, but those are the true last MCUs, and so decode to the very end.
void ScanReader::finish() {
  if (!cursor_.endsInPadding() && (!isOnlyScan_ || restIsMcus())) corrupt();
}

bool ScanReader::restIsMcus() {
  Strip strip(frame_, 1);
  try {
    while (!cursor_.isInLastByte()) {
      cursor_.mcusLeft = 1;
      readMcus(strip, 1);
    }
  } catch (const Fault&) {
    return false;
  }
  return cursor_.isFilled();
}

void ScanReader::readWhole(Block& block, size_t part) {
  const Decoders& decoders = decoders_[part];
  BitReader bits = cursor_.bits;
  clear(block);
  block.at[0] = nextDc(bits, decoders.dc, cursor_.predictions[part]);
  for (unsigned k = 1; k < 64; k++) {
    k = decoders.pairs->read(bits, block, k);
    if (k == 64) break;
    const int symbol = decoders.ac.read(bits), size = symbol & 15;
    if (endsBlock(symbol)) break;
    k += symbol >> 4;
    if (k > 63) corrupt();
    block.at[k] = static_cast<int16_t>(bits.takeValue(size));
  }
  cursor_.bits = bits;
}

void ScanReader::readDc(Block& block, size_t part) {
  const int value = nextDc(cursor_.bits, decoders_[part].dc, cursor_.predictions[part]);
  block.at[0] = static_cast<int16_t>(value << scan_.lowBit);
}

void ScanReader::refineDc(Block& block, size_t) {
  cursor_.bits.refill();
  block.at[0] = static_cast<int16_t>(block.at[0] | cursor_.bits.take(1) << scan_.lowBit);
}

void ScanReader::readBand(Block& block, size_t) {
  if (cursor_.emptyBlocks > 0) {
    cursor_.emptyBlocks--;
    return;
  }
  const HuffmanDecoder& decoder = decoders_.front().ac;
  const int last = scan_.last, lowBit = scan_.lowBit;
  BitReader bits = cursor_.bits;
  for (int k = scan_.first; k <= last; k++) {
    bits.refill();
    const int symbol = decoder.read(bits), run = symbol >> 4, size = symbol & 15;
    if (size == 0 && run < 15) {
      cursor_.emptyBlocks = (1 << run) + static_cast<int>(bits.take(run)) - 1;
      break;
    }
    k += run;
    if (k > last) corrupt();
    block.at[k] = static_cast<int16_t>(bits.takeValue(size) << lowBit);
  }
  cursor_.bits = bits;
}

void ScanReader::refineBand(Block& block, size_t) {
  const HuffmanDecoder& decoder = decoders_.front().ac;
  const int bit = 1 << scan_.lowBit;
  const uint64_t band = ~uint64_t{0} << scan_.first & ~uint64_t{0} >> (63 - scan_.last);
  // The coefficients that lie ahead. Runs count only those that are still zero.
  uint64_t known = nonzeroBits(block) & band, zeros = band & ~known;
  BitReader bits = cursor_.bits;
  while (cursor_.emptyBlocks == 0 && (known | zeros) != 0) {
    bits.refill();
    const int symbol = decoder.read(bits), run = symbol >> 4, size = symbol & 15;
    if (size == 0 && run < 15) {
      cursor_.emptyBlocks = (1 << run) + static_cast<int>(bits.take(run));
      break;
    }
    const int value = bits.takeValue(size) * bit;
    for (int i = 0; i < run; i++) zeros &= zeros - 1;
    if (size > 1 || zeros == 0) corrupt();
    const uint64_t passed = zeros ^ (zeros - 1);
    refineEach(bits, block, known & passed, bit);
    block.at[std::countr_zero(zeros)] = static_cast<int16_t>(value);
    known &= ~passed;
    zeros &= ~passed;
  }
  if (cursor_.emptyBlocks > 0) {
    refineEach(bits, block, known, bit);
    cursor_.emptyBlocks--;
  }
  cursor_.bits = bits;
}

}  // namespace overpaint::jpeg
