#pragma once

#include "jpeg/entropy/huffman.h"
#include "jpeg/entropy/pair_table.h"
#include "jpeg/entropy/scan_cursor.h"
#include "jpeg/strip.h"

namespace overpaint::jpeg {

// Decodes one scan, sequential or progressive, a piece at a time.
class ScanReader {
 public:
  struct Decoders {
    HuffmanDecoder dc, ac;
    // For a block's first step, and for the others.
    const PairTable *firstPairs, *pairs;
  };

  ScanReader(const File& file, const Scan& scan);

  // Adds the scan's part of the next row of the frame's MCUs to a strip that began as zeros.
  void readRow(Strip& strip, int row);

  // Reads the next MCUs of a scan of every component to a strip, from its MCU `first` on.
  void readMcus(Strip& strip, int count, int first = 0);

  // Checks what follows the last MCU. It moves the cursor.
  void finish();

  ScanCursor& cursor() { return cursor_; }
  const Decoders& decoders(size_t part) const { return decoders_[part]; }

 private:
  using ReadBlock = void (ScanReader::*)(Block&, size_t);

  bool restIsMcus();

  void readWhole(Block& block, size_t part);
  void readDc(Block& block, size_t part);
  void refineDc(Block& block, size_t part);
  void readBand(Block& block, size_t part);
  void refineBand(Block& block, size_t part);

  const Frame& frame_;
  const Scan& scan_;
  bool isOnlyScan_;
  ScanCursor cursor_;
  std::vector<Decoders> decoders_;
  // Components that share a table share its place in the cache too.
  std::unique_ptr<PairTable> firstTables_[kTableSlots][kTableSlots], pairTables_[kTableSlots];
  ReadBlock readBlock_;
};

}  // namespace overpaint::jpeg
