#pragma once

#include <algorithm>

#include "jpeg/syntax/frame.h"

namespace overpaint::jpeg {

// GCC would start a string instruction for the whole block, which is slow at this size.
inline void clear(Block& block) {
  std::fill_n(block.at, 32, 0);
  std::fill_n(block.at + 32, 32, 0);
}

// The blocks of some MCUs that lie side by side.
class Strip {
 public:
  Strip(const Frame& frame, int mcus) {
    for (const Component& each : frame.components) {
      const int width = each.across * mcus;
      planes_.push_back(
          {each.across, each.down, width, std::vector<Block>(width * each.down + kSpareBlocks)});
    }
  }

  // The first block of an MCU in one of a component's rows of blocks.
  Block* row(int component, int row, int mcu = 0) {
    Plane& plane = planes_[component];
    return plane.blocks.data() + row * plane.width + mcu * plane.across;
  }

  void clear() {
    for (Plane& plane : planes_) std::fill(plane.blocks.begin(), plane.blocks.end(), Block{});
  }

  // Calls visit(block, i) in the order of an interleaved scan, where i indexes its components.
  template <class Visit>
  void forEachBlock(const Scan& scan, int mcu, Visit&& visit) {
    for (size_t i = 0; i < scan.components.size(); i++) {
      visitPlane(scan.components[i].index, mcu, i, visit);
    }
  }

  // The same, in the frame's order of components.
  template <class Visit>
  void forEachBlock(int mcu, Visit&& visit) {
    for (size_t i = 0; i < planes_.size(); i++) visitPlane(static_cast<int>(i), mcu, i, visit);
  }

  // In a strip of one of the frame's rows, makes the blocks that only fill an MCU cost the fewest
  // bits: each is flat, at the level of the one before it. Only the first component may have any.
  void flattenFilling(const Frame& frame, int mcuRow) {
    const Component& luma = frame.components.front();
    const int across = frame.blocksAcross(luma), down = frame.blocksDown(luma) - mcuRow * luma.down;
    for (int mcu = down < luma.down ? 0 : across / luma.across; mcu < frame.mcusAcross(); mcu++) {
      int16_t level = 0;
      for (int y = 0; y < luma.down; y++) {
        for (int x = 0; x < luma.across; x++) {
          Block& block = row(0, y, mcu)[x];
          if (y >= down || mcu * luma.across + x >= across) block = {{level}};
          level = block.at[0];
        }
      }
    }
  }

 private:
  // A kernel that takes a block for each lane reads past the last.
  static constexpr int kSpareBlocks = 8;

  template <class Visit>
  void visitPlane(int component, int mcu, size_t i, Visit& visit) {
    const Plane& plane = planes_[component];
    for (int y = 0; y < plane.down; y++) {
      Block* blocks = row(component, y, mcu);
      for (int x = 0; x < plane.across; x++) visit(blocks[x], i);
    }
  }

  struct Plane {
    int across, down, width;
    std::vector<Block> blocks;
  };

  std::vector<Plane> planes_;
};

// A stage that takes a frame's rows of MCUs from the top, and does not change them.
class BlockSink {
 public:
  virtual ~BlockSink() = default;
  // The MCUs that it reads. The others may hold anything.
  virtual Rect mcus() const = 0;
  virtual void add(Strip& strip, int row) = 0;
  // Comes after the last row, once the file is known to be sound.
  virtual void finish() = 0;
};

}  // namespace overpaint::jpeg
