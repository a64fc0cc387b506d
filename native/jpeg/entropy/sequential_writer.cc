#include "jpeg/entropy/sequential_writer.h"

#include <utility>

#include "jpeg/entropy/encode_block.h"
#include "jpeg/entropy/huffman.h"

namespace overpaint::jpeg {
namespace {

// A small value is one token, made of its table's slot, its run and itself. A large one is two: a
// symbol, and its bits under a leading one.
using Token = uint16_t;
constexpr int kSmall = 128;
constexpr unsigned kSmallTokens = (kDcRun + 1) * 2 * kSmall, kSlotTokens = kSmallTokens + 2 * 256;
constexpr unsigned kBitsTokens = 2 * kSlotTokens, kTokens = kBitsTokens + (2 << kWidestDc);
constexpr size_t kMostMcuBytes = kMostMcuBlocks * 64 * 2 * sizeof(Token) + 16;

// Calls visit(token, slot, isDc, coded) for each token that has a symbol.
template <class Visit>
void forEachToken(Visit&& visit) {
  unsigned token = 0;
  for (int slot = 0; slot < 2; slot++) {
    for (unsigned run = 0; run <= kDcRun; run++) {
      for (int value = -kSmall; value < kSmall; value++) {
        visit(token++, slot, run == kDcRun, codedAs(run, value));
      }
    }
    for (unsigned i = 0; i < 512; i++) visit(token++, slot, i >= 256, Coded{i % 256, 0, 0});
  }
}

}  // namespace

SequentialWriter::SequentialWriter(const Frame& frame, const Segments& segments, bool fast,
                                   const PixelKernels& kernels, Bytes& out)
    : kernels_(kernels),
      frame_(frame),
      segments_(segments),
      fast_(fast),
      out_(out),
      start_(out.size()),
      writer_(out),
      counts_(kTokens),
      codes_(kTokens) {
  for (int i = 0; i < static_cast<int>(frame.components.size()); i++) {
    const int slot = std::min(i, 1);
    scan_.components.push_back({i, slot, slot, standardDcTable(slot), standardAcTable(slot)});
  }
  if (fast) writeHeaderAndCodes();
}

void SequentialWriter::addRow(Strip& strip) {
  Bytes& tokens = fast_ ? row_ : out_;
  const size_t start = tokens.size();
  for (int mcu = 0, end = frame_.mcusAcross(); mcu < end; mcu++) {
    uint8_t* next = tokens.room(kMostMcuBytes);
    const auto add = [&](size_t index) {
      const auto token = static_cast<Token>(index);
      std::memcpy(next, &token, sizeof token);
      next += sizeof token;
    };
    strip.forEachBlock(mcu, [&](const Block& block, size_t part) {
      const unsigned first = part == 0 ? 0 : kSlotTokens;
      const auto put = [&](unsigned run, int value) {
        const auto small = static_cast<unsigned>(value + kSmall);
        if (small < 2 * kSmall) [[likely]] {
          return add(first + run * 2 * kSmall + small);
        }
        const Coded coded = codedAs(run, value);
        add(first + kSmallTokens + (run == kDcRun ? 256 : 0) + coded.symbol);
        add(kBitsTokens + (1 << coded.size | coded.bits));
      };
      const uint64_t nonzero = nonzeroBits(block);
      if (bitsFrom(block, kSmall - 1) > 1) return encodeBlock(block, predictions_[part], put);
      put(kDcRun, block.at[0] - std::exchange(predictions_[part], block.at[0]));
      next = kernels_.listRuns(block, nonzero, static_cast<Token>(first + kSmall), next);
    });
    tokens.setEnd(next);
  }
  if (!fast_) return count({out_.data() + start, out_.size() - start});
  writeTokens(row_, 0, row_.size());
  row_.clear();
}

// In a loop of its own, a count that waits for the one before it holds up nothing else.
void SequentialWriter::count(std::span<const uint8_t> tokens) {
  size_t* const counts = counts_.data();
  size_t at = 0;
  for (; at + 8 <= tokens.size(); at += 8) {
    const uint64_t four = loadWord(&tokens[at]);
    for (int i = 0; i < 4; i++) counts[static_cast<Token>(four >> 16 * i)]++;
  }
  for (; at < tokens.size(); at += sizeof(Token)) counts[tokens[at] | tokens[at + 1] << 8]++;
}

void SequentialWriter::finish() {
  if (fast_) return writer_.finish();
  const size_t end = out_.size();
  chooseTables();
  writeHeaderAndCodes();
  writeTokens(out_, start_, end);
  writer_.finish();
  out_.setEnd(std::copy(out_.data() + end, out_.data() + out_.size(), out_.data() + start_));
}

void SequentialWriter::chooseTables() {
  SymbolCounts counts[2][2] = {};
  forEachToken([&](unsigned token, int slot, bool isDc, Coded coded) {
    counts[slot][isDc][coded.symbol] += counts_[token];
  });
  for (ScanComponent& part : scan_.components) {
    part.ac = optimalTable(counts[part.acSlot][0]);
    part.dc = optimalTable(counts[part.dcSlot][1]);
  }
}

void SequentialWriter::writeHeaderAndCodes() {
  writeHeader(out_, segments_, frame_, scan_);
  const ScanComponent &luma = scan_.components.front(), &chroma = scan_.components.back();
  const HuffmanEncoder encoders[2][2] = {{HuffmanEncoder(luma.ac), HuffmanEncoder(luma.dc)},
                                         {HuffmanEncoder(chroma.ac), HuffmanEncoder(chroma.dc)}};
  forEachToken([&](unsigned token, int slot, bool isDc, Coded coded) {
    const auto [bits, length] = encoders[slot][isDc].codeOf(coded.symbol);
    codes_[token] = (uint32_t{bits} << coded.size | coded.bits) << 5 | (length + coded.size);
  });
  for (unsigned size = 0; size <= kWidestDc; size++) {
    for (unsigned bits = 0; bits < 1u << size; bits++) {
      codes_[kBitsTokens + (1 << size | bits)] = bits << 5 | size;
    }
  }
}

void SequentialWriter::writeTokens(const Bytes& from, size_t start, size_t end) {
  struct Bits {
    uint64_t value;
    unsigned length;

    Bits then(Bits next) const { return {value << next.length | next.value, length + next.length}; }
  };
  // No token has more than 23 bits, so this many fit the room that the writer gives.
  constexpr size_t kBatch = 1024 * sizeof(Token);
  const uint32_t* const codes = codes_.data();
  for (size_t at = start; at < end; at += kBatch) {
    // This can move `from`, if that is the file.
    BitWriter& shared = writer_.bits();
    BitWriter writer = shared;
    const uint8_t *next = from.data() + at, *const stop = next + std::min(kBatch, end - at);
    const auto bitsOf = [&](size_t i) {
      Token token;
      std::memcpy(&token, next + i * sizeof token, sizeof token);
      return Bits{codes[token] >> 5, codes[token] % 32};
    };
    for (; stop - next >= 8; next += 8) {
      const Bits first = bitsOf(0).then(bitsOf(1));
      Bits rest = bitsOf(2).then(bitsOf(3));
      if (first.length + rest.length <= 56) [[likely]] {
        rest = first.then(rest);
      } else {
        writer.put(first.value, first.length);
      }
      writer.put(rest.value, rest.length);
    }
    for (; next < stop; next += sizeof(Token)) writer.put(bitsOf(0).value, bitsOf(0).length);
    shared = writer;
  }
}

}  // namespace overpaint::jpeg
