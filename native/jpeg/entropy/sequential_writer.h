#pragma once

#include "jpeg/entropy/file_writer.h"
#include "jpeg/entropy/scan_cursor.h"
#include "jpeg/entropy/scan_writer.h"
#include "jpeg/entropy/tables.h"

namespace overpaint::jpeg {

// Appends a file of one sequential scan to `out`, from the rows of its MCUs. The best tables are
// known only after the last row, so until then `out` holds a 16-bit token for each symbol, about
// three times the finished scan. With `fast`, each row is written at once, with the standard
// tables.
class SequentialWriter : public FileWriter {
 public:
  SequentialWriter(const Frame& frame, const Segments& segments, bool fast,
                   const PixelKernels& kernels, Bytes& out);

  void addRow(Strip& strip) override;
  void finish() override;

 private:
  void count(std::span<const uint8_t> tokens);
  void chooseTables();
  void writeHeaderAndCodes();
  void writeTokens(const Bytes& from, size_t start, size_t end);

  const PixelKernels& kernels_;
  const Frame& frame_;
  const Segments& segments_;
  const bool fast_;
  Bytes& out_;
  const size_t start_;
  Scan scan_;
  ScanWriter writer_;
  Bytes row_;
  Predictions predictions_{};
  // For each token: how often it came, and its bits × 32 + their number.
  std::vector<size_t> counts_;
  std::vector<uint32_t> codes_;
};

}  // namespace overpaint::jpeg
