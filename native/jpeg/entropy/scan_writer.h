#pragma once

#include "jpeg/entropy/bit_writer.h"

namespace overpaint::jpeg {

// Appends a scan to a file. Bits gather in a small buffer, and are stuffed as they leave it.
class ScanWriter {
 public:
  explicit ScanWriter(Bytes& file) : file_(file) { writer_.next = buffer_; }
  ScanWriter(const ScanWriter&) = delete;

  // The writer, with room for an MCU.
  BitWriter& bits() {
    if (writer_.next >= buffer_ + kGathered) drain();
    return writer_;
  }

  // Copies the bits of unstuffed `data` between two positions.
  void copy(const uint8_t* data, uint64_t from, uint64_t to);

  void restart();

  // Ends a scan that another follows.
  void endScan();

  // Ends the scan and the file.
  void finish();

 private:
  static constexpr size_t kGathered = 8192, kRoom = 4096;

  void drain();
  void writeMarker(int marker);

  Bytes& file_;
  uint8_t buffer_[kGathered + kRoom];
  BitWriter writer_;
  int restarts_ = 0;
};

}  // namespace overpaint::jpeg
