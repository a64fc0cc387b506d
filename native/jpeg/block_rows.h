#pragma once

#include "jpeg/entropy/lane_reader.h"
#include "jpeg/entropy/walker.h"

namespace overpaint::jpeg {

// Gives a file's rows of MCUs from the top. All scans advance together, so one row is held.
class BlockRows {
 public:
  // MCUs outside `wanted` are checked but, in a file of one scan, not decoded.
  BlockRows(const File& file, Rect wanted, const std::atomic<bool>& cancelled);

  // It checks the end of the data with the last row.
  void read(Strip& strip);

 private:
  void pass(int count);

  const File& file_;
  Rect wanted_;
  const std::atomic<bool>& cancelled_;
  std::vector<ScanReader> readers_;
  std::unique_ptr<Walker> walker_;
  std::unique_ptr<LaneReader> lanes_;
  int row_ = 0;
};

}  // namespace overpaint::jpeg
