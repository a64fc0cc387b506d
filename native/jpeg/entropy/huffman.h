// Huffman tables in the forms that decode and encode one symbol.
#pragma once

#include "core/fault.h"
#include "jpeg/entropy/bit_reader.h"
#include "jpeg/entropy/bit_writer.h"
#include "jpeg/entropy/tables.h"

namespace overpaint::jpeg {

class HuffmanDecoder {
 public:
  struct Entry {
    uint8_t length, symbol;
  };

  explicit HuffmanDecoder(const HuffmanTable& table);

  // The code that starts 16 bits, or a length of 0 if none does.
  Entry find(uint32_t window) const {
    const Entry entry = short_[window >> (16 - kShortBits)];
    return entry.length > 0 ? entry : findLong(window);
  }

  // Takes up to 16 bits, which must be ready.
  int read(BitReader& bits) const {
    Entry entry = short_[bits.peek(kShortBits)];
    if (entry.length == 0) [[unlikely]] {
      entry = findLong(bits.peek(16));
      if (entry.length == 0) corrupt();
    }
    bits.skip(entry.length);
    return entry.symbol;
  }

 private:
  static constexpr int kShortBits = 10;

  Entry findLong(uint32_t window) const;

  Entry short_[1 << kShortBits] = {};
  // For each length: where its codes end when filled to 16 bits, and a code's index less the code.
  uint32_t ends_[17] = {};
  int offsets_[17] = {};
  uint8_t symbols_[256] = {};
};

class HuffmanEncoder {
 public:
  struct Code {
    uint16_t bits, length;
  };

  explicit HuffmanEncoder(const HuffmanTable& table);

  Code codeOf(unsigned symbol) const { return codes_[symbol]; }

  // Writes a symbol's code, and then the `size` bits of its value.
  void write(BitWriter& writer, unsigned symbol, uint64_t value, unsigned size) const {
    const Code code = codes_[symbol];
    writer.put(uint64_t{code.bits} << size | value, code.length + size);
  }

 private:
  Code codes_[256] = {};
};

}  // namespace overpaint::jpeg
