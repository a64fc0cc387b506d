#include "jpeg/block_rows.h"

namespace overpaint::jpeg {
namespace {

// A shorter scan is read before lanes would have their memory.
constexpr size_t kFewBytes = 4096;

}  // namespace

BlockRows::BlockRows(const File& file, Rect wanted, const std::atomic<bool>& cancelled)
    : file_(file), wanted_(wanted), cancelled_(cancelled) {
  readers_.reserve(file.scans.size());
  for (const Scan& scan : file.scans) readers_.emplace_back(file, scan);
  if (file.progressive || readers_.size() > 1) return;
  if (2 * wanted.width > file.frame.mcusAcross() && file.scans.front().bounds.back() > kFewBytes) {
    lanes_ = std::make_unique<LaneReader>(file, readers_.front());
    wanted_.left = 0, wanted_.width = file.frame.mcusAcross();
  }
  if (wanted_.width == file.frame.mcusAcross() && wanted.height == file.frame.mcusDown()) return;
  walker_ = std::make_unique<Walker>(file, readers_.front(),
                                     std::array<Walker::Moved, kMostComponents>(), nullptr);
}

void BlockRows::read(Strip& strip) {
  checkCancelled(cancelled_);
  const int row = row_++, across = file_.frame.mcusAcross();
  if (walker_ && (row < wanted_.top || row >= wanted_.bottom())) {
    pass(across);
  } else if (lanes_) {
    lanes_->readRow(strip);
  } else if (!walker_) {
    if (file_.progressive || readers_.size() > 1) strip.clear();
    for (ScanReader& reader : readers_) reader.readRow(strip, row);
  } else {
    pass(wanted_.left);
    readers_.front().readMcus(strip, wanted_.width, wanted_.left);
    pass(across - wanted_.right());
  }
  if (row_ < file_.frame.mcusDown()) return;
  for (ScanReader& reader : readers_) reader.finish();
}

void BlockRows::pass(int count) {
  ScanCursor& cursor = readers_.front().cursor();
  const bool isLong = 2 * count > file_.frame.mcusAcross();
  while (count > 0) {
    if (cursor.mcusLeft == 0) cursor.restart();
    const int taken = std::min(count, cursor.mcusLeft);
    walker_->walk(taken, isLong);
    count -= taken;
  }
}

}  // namespace overpaint::jpeg
