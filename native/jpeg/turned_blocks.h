#pragma once

#include "core/buffer_pool.h"
#include "core/turn.h"
#include "jpeg/strip.h"

namespace overpaint::jpeg {

// A mirror moves what fills the last MCUs to the left or the top.
Frame uprightFrame(Frame stored, Turn turn);

// Holds a picture's blocks without their zeros, and at the end passes them on upright.
class TurnedBlocks : public BlockSink {
 public:
  TurnedBlocks(const Frame& stored, Turn turn, SharedBytes memory, BlockSink& next);

  Rect mcus() const override { return stored_.allMcus(); }
  void add(Strip& strip, int row) override;
  void finish() override;

 private:
  void unpack(size_t storedMcu, Strip& strip, int mcu) const;

  const Frame stored_, frame_;
  const Turn turn_;
  BlockSink& next_;
  // For each block, nonzeroBits() and those coefficients; and where each MCU starts in that.
  SharedBytes held_;
  std::vector<size_t> starts_;
  // For each coefficient of a stored block: its index and its sign in an upright block.
  uint8_t places_[64];
  int signs_[64];
};

}  // namespace overpaint::jpeg
