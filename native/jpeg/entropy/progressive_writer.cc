#include "jpeg/entropy/progressive_writer.h"

#include "jpeg/entropy/encode_block.h"
#include "jpeg/entropy/huffman.h"
#include "jpeg/entropy/scan_writer.h"

namespace overpaint::jpeg {
namespace {

using PendingScan = ProgressiveWriter::PendingScan;

// A symbol of one of a scan's two tables, or of neither, and the bits that follow its code.
struct Token {
  uint8_t symbol;
  uint8_t table : 2, size : 6;
  uint16_t bits;
};

constexpr unsigned kNoTable = 2, kLongestRun = 0x7fff;
// A block has at most 63 symbols, as many groups of bits, and a token for its run.
constexpr size_t kMostBlockBytes = 132 * sizeof(Token);

struct Band {
  int component, first, last, lowBit;
  bool refines;
};

// The scans after the first, which has every DC value. Coarse luma comes first, then colour, and
// then the rest of luma. The low bits are those of libjpeg's script, whose sizes users expect.
constexpr Band kBands[] = {{0, 1, 5, 2, false},  {2, 1, 63, 1, false}, {1, 1, 63, 1, false},
                           {0, 6, 63, 2, false}, {0, 1, 63, 1, true},  {2, 1, 63, 0, true},
                           {1, 1, 63, 0, true},  {0, 1, 63, 0, true}};

void putAt(uint8_t* at, unsigned table, Coded coded) {
  Token token;
  token.symbol = static_cast<uint8_t>(coded.symbol);
  token.table = table & 3, token.size = coded.size & 63;
  token.bits = static_cast<uint16_t>(coded.bits);
  std::memcpy(at, &token, sizeof token);
}

void put(uint8_t*& next, unsigned table, Coded coded) {
  putAt(next, table, coded);
  next += sizeof(Token);
}

void closeRun(PendingScan& pending) {
  const unsigned count = std::exchange(pending.emptyBlocks, 0);
  if (count == 0) return;
  const auto size = static_cast<unsigned>(std::bit_width(count) - 1);
  putAt(pending.tokens.data() + pending.runAt, 0, {size << 4, count - (1u << size), size});
}

// A run's length is coded before its blocks' bits, so its token is filled in when the run ends.
void extendRun(PendingScan& pending, uint8_t*& next) {
  if (pending.emptyBlocks == kLongestRun) closeRun(pending);
  if (pending.emptyBlocks++ > 0) return;
  pending.runAt = static_cast<size_t>(next - pending.tokens.data());
  next += sizeof(Token);
}

// Bit k of above[n] says that coefficient k is 2ⁿ or more in magnitude.
struct Graded {
  explicit Graded(const Block& block)
      : at(block.at), above{bitsFrom(block, 1), bitsFrom(block, 2), bitsFrom(block, 4)} {}

  const int16_t* at;
  uint64_t above[3];
};

void addFirstBits(PendingScan& pending, const Graded& block, uint64_t band) {
  const Scan& scan = pending.scan;
  uint8_t* next = pending.tokens.room(kMostBlockBytes);
  uint64_t rest = block.above[scan.lowBit] & band;
  if (rest != 0) closeRun(pending);
  int after = scan.first;
  for (; rest != 0; rest &= rest - 1) {
    const int k = std::countr_zero(rest), sign = block.at[k] >> 15;
    auto run = static_cast<unsigned>(k - std::exchange(after, k + 1));
    for (; run >= 16; run -= 16) put(next, 0, {kSixteenZeros, 0, 0});
    put(next, 0, codedAs(run, ((std::abs(block.at[k]) >> scan.lowBit) ^ sign) - sign));
  }
  if (after <= scan.last) extendRun(pending, next);
  pending.tokens.setEnd(next);
}

// Runs count only the coefficients that are still zero. Each of the others gets one more bit, after
// the symbol that passes it.
void addNextBit(PendingScan& pending, const Graded& block, uint64_t band) {
  const int lowBit = pending.scan.lowBit;
  uint8_t* next = pending.tokens.room(kMostBlockBytes);
  uint64_t known = block.above[lowBit + 1] & band, zeros = band & ~known;
  const auto pass = [&](uint64_t passed) {
    for (uint64_t rest = known & passed; rest != 0;) {
      Coded bits = {0, 0, 0};
      for (; rest != 0 && bits.size < 16; rest &= rest - 1, bits.size++) {
        bits.bits = bits.bits << 1 | (std::abs(block.at[std::countr_zero(rest)]) >> lowBit & 1);
      }
      put(next, kNoTable, bits);
    }
    known &= ~passed;
    zeros &= ~passed;
  };
  uint64_t fresh = block.above[lowBit] & zeros;
  if (fresh != 0) closeRun(pending);
  for (; fresh != 0; fresh &= fresh - 1) {
    const uint64_t upTo = fresh ^ (fresh - 1);
    auto run = static_cast<unsigned>(std::popcount(zeros & upTo) - 1);
    for (; run >= 16; run -= 16) {
      uint64_t last = zeros;
      for (int i = 0; i < 15; i++) last &= last - 1;
      put(next, 0, {kSixteenZeros, 0, 0});
      pass(last ^ (last - 1));
    }
    put(next, 0, {run << 4 | 1, block.at[std::countr_zero(fresh)] > 0, 1});
    pass(upTo);
  }
  if ((known | zeros) != 0) extendRun(pending, next);
  pass(band);
  pending.tokens.setEnd(next);
}

}  // namespace

ProgressiveWriter::ProgressiveWriter(const Frame& frame, const Segments& segments, Bytes& out)
    : frame_(frame), segments_(segments), out_(out), scans_(1) {
  const int components = static_cast<int>(frame.components.size());
  scans_[0].scan.last = 0;
  for (int i = 0; i < components; i++) {
    scans_[0].scan.components.push_back({i, std::min(i, 1), 0, {}, {}});
  }
  for (const Band& band : kBands) {
    if (band.component >= components) continue;
    scans_.emplace_back();
    scans_.back().scan = {
        {{band.component, 0, 0, {}, {}}}, band.first, band.last, band.lowBit, band.refines, 0, {}};
  }
}

void ProgressiveWriter::addRow(Strip& strip) {
  addDc(strip);
  for (int i = 0; i < static_cast<int>(frame_.components.size()); i++) {
    // A scan of one component has no blocks beyond the picture.
    const Component& each = frame_.components[i];
    for (int y = 0; y < each.down && row_ * each.down + y < frame_.blocksDown(each); y++) {
      for (const Block& block : std::span(strip.row(i, y), frame_.blocksAcross(each))) {
        const Graded graded(block);
        for (PendingScan& pending : std::span(scans_).subspan(1)) {
          const Scan& scan = pending.scan;
          if (scan.components.front().index != i) continue;
          const uint64_t band = ~uint64_t{0} << scan.first & ~uint64_t{0} >> (63 - scan.last);
          (scan.refines ? addNextBit : addFirstBits)(pending, graded, band);
        }
      }
    }
  }
  row_++;
}

void ProgressiveWriter::addDc(Strip& strip) {
  Bytes& tokens = scans_.front().tokens;
  uint8_t* next = tokens.room(frame_.mcusAcross() * kMostMcuBlocks * sizeof(Token));
  for (int mcu = 0; mcu < frame_.mcusAcross(); mcu++) {
    strip.forEachBlock(mcu, [&](const Block& block, size_t part) {
      put(next, part > 0,
          codedAs(kDcRun, block.at[0] - std::exchange(predictions_[part], block.at[0])));
    });
  }
  tokens.setEnd(next);
}

void ProgressiveWriter::finish() {
  for (PendingScan& pending : scans_) write(pending, &pending == &scans_.front());
  ScanWriter(out_).finish();
}

void ProgressiveWriter::write(PendingScan& pending, bool isFirst) {
  closeRun(pending);
  const Bytes bytes = std::move(pending.tokens);
  const auto forEachToken = [&](auto&& visit) {
    for (size_t at = 0; at < bytes.size(); at += sizeof(Token)) {
      Token token;
      std::memcpy(&token, bytes.data() + at, sizeof token);
      visit(token);
    }
  };
  SymbolCounts counts[kNoTable + 1] = {};
  forEachToken([&](Token token) { counts[token.table][token.symbol]++; });
  const HuffmanTable tables[] = {optimalTable(counts[0]), optimalTable(counts[1]), {}};
  Scan& scan = pending.scan;
  for (ScanComponent& part : scan.components) (isFirst ? part.dc : part.ac) = tables[part.dcSlot];
  if (isFirst) {
    writeHeader(out_, segments_, frame_, scan);
  } else {
    writeScanHeader(out_, frame_, scan);
  }
  const HuffmanEncoder encoders[] = {HuffmanEncoder(tables[0]), HuffmanEncoder(tables[1]),
                                     HuffmanEncoder(tables[kNoTable])};
  ScanWriter writer(out_);
  forEachToken([&](Token token) {
    encoders[token.table].write(writer.bits(), token.symbol, token.bits, token.size);
  });
  writer.endScan();
}

}  // namespace overpaint::jpeg
