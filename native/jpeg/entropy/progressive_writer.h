#pragma once

#include "jpeg/entropy/file_writer.h"
#include "jpeg/entropy/scan_cursor.h"

namespace overpaint::jpeg {

// Writes a progressive file, by T.81 annex G.1. All its scans advance together, so no coefficient
// is held: each scan keeps its symbols until its best Huffman table is known.
class ProgressiveWriter : public FileWriter {
 public:
  ProgressiveWriter(const Frame& frame, const Segments& segments, Bytes& out);

  void addRow(Strip& strip) override;
  void finish() override;

  struct PendingScan {
    Scan scan;
    Bytes tokens;
    // The blocks in the open run of those with nothing new, and where its token goes.
    unsigned emptyBlocks = 0;
    size_t runAt = 0;
  };

 private:
  void addDc(Strip& strip);
  void write(PendingScan& pending, bool isFirst);

  const Frame& frame_;
  const Segments& segments_;
  Bytes& out_;
  std::vector<PendingScan> scans_;
  Predictions predictions_{};
  int row_ = 0;
};

}  // namespace overpaint::jpeg
