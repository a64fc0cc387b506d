// Each code must be read before the next can be found, which leaves most of a processor idle. So
// lanes start at several places ahead, as if an MCU began there, and are stepped in turn without
// branches. Huffman codes soon fall into step with the true ones.
//
// All that a lane learns is what an MCU holds if it starts at a certain position, and that it is
// sound. That holds however the lane came there, so a wrong guess costs only time.
#pragma once

#include "jpeg/entropy/bit_reader.h"
#include "jpeg/syntax/frame.h"

namespace overpaint::jpeg {

// Two numbers, so that four lanes stay in registers. A block has two slots: an even one for its
// first step, and an odd one for all the others.
struct Lane {
  static Lane at(size_t position, size_t slot) { return {position, 64 * slot}; }
  size_t slot() const { return next / 64; }
  unsigned coefficient() const { return next % 64; }

  // The next coefficient, in the odd slot. A run that overflows the block ends in an even slot.
  size_t inBlock() const { return next | 64; }
  static bool isPastBlock(size_t sum) { return (sum & 64) == 0; }

  // At coefficient k of its block, or at the next block if k is 64.
  Lane movedTo(size_t to, unsigned k) const { return {to, inBlock() - coefficient() + k}; }

  // In bits from the lanes' origin.
  size_t position;
  // The slot × 64, plus the next coefficient.
  size_t next;
};

// For a file of one sequential scan. Stepper::step<Index>(lane, data) takes at most 31 bits, and
// stays within one block.
template <class Stepper, size_t Slots>
class Lanes {
 protected:
  static constexpr size_t kLanes = 4, kSlots = Slots;

  explicit Lanes(const File& file) : data_(file.data), bounds_(file.scans.front().bounds) {
    const Scan& scan = file.scans.front();
    for (size_t i = 0; i < scan.components.size(); i++) {
      const Component& each = file.frame.components[scan.components[i].index];
      for (int block = 0; block < each.across * each.down; block++, mcuSlots_ += 2) {
        partOfBlock_[mcuSlots_ / 2] = static_cast<uint8_t>(i);
      }
    }
  }

  // Which of the scan's components a slot belongs to.
  size_t partOf(size_t slot) const {
    return partOfBlock_[static_cast<unsigned>(slot) % static_cast<unsigned>(mcuSlots_) / 2];
  }

  // Whether a lane has been over the MCU at `position`, which is then at lane_ and slot_. Positions
  // must not fall from call to call.
  bool find(uint64_t position, bool mayExplore) {
    for (;; slot_ += mcuSlots_) {
      while (lane_ < kLanes && slot_ + mcuSlots_ > lastSlots_[lane_]) lane_++, slot_ = 0;
      if (lane_ == kLanes) {
        if (mayExplore && position >= end_) explore(position);
        return false;
      }
      const uint64_t found = start_ + positions_[lane_][slot_];
      if (found > position) return false;
      if (found == position && !spoiled_[lane_][slot_]) return true;
    }
  }

  // Moves past the MCU that was found, and gives where it ends.
  uint64_t leaveMcu() { return start_ + positions_[lane_][slot_ += mcuSlots_]; }

  // Gives the MCU's first slot.
  size_t spoilMcu(size_t index, size_t slot) {
    const size_t first = slot - slot % mcuSlots_;
    spoiled_[index][first] = true;
    return first;
  }

  const uint8_t* const data_;
  size_t mcuSlots_ = 0;
  // The lanes' origin.
  uint64_t start_ = 0;
  // Where find() has come to.
  size_t lane_ = kLanes, slot_ = 0;
  size_t lastSlots_[kLanes] = {};
  uint32_t positions_[kLanes][kSlots];

 private:
  // Lanes are looked at after this many steps, each of which may pass an MCU's slots.
  static constexpr size_t kBatch = 16, kSpareSlots = (kBatch + 1) * 2 * (kMostMcuBlocks + 1);
  static constexpr size_t kShortestStretch = 256, kLongestStretch = 32 << 10;

  template <size_t Index>
  [[gnu::always_inline]] void advance(Lane& lane, const uint8_t* data) {
    positions_[Index][lane.slot()] = static_cast<uint32_t>(lane.position);
    static_cast<Stepper*>(this)->template step<Index>(lane, data);
    if (lane.position >= limits_[Index]) [[unlikely]] {
      lane = leaveInterval(Index, lane);
    }
  }

  [[gnu::noinline]] void explore(uint64_t position) {
    const size_t first = position / 8, left = bounds_.back() - first;
    const size_t stretch = std::min(stretch_, left / kLanes);
    if (stretch < kShortestStretch) return;
    static_cast<Stepper*>(this)->forget();
    start_ = uint64_t{first} * 8;
    end_ = start_ + (kLanes - 1) * stretch * 8;
    std::memset(spoiled_, 0, sizeof spoiled_);
    const auto begin = [&](size_t index) {
      const auto next = std::upper_bound(bounds_.begin(), bounds_.end(), first + index * stretch);
      enterInterval(index, static_cast<size_t>(next - bounds_.begin()) - 1);
      return Lane::at(index == 0 ? position % 8 : index * stretch * 8, 0);
    };
    Lane a = begin(0), b = begin(1), c = begin(2), d = begin(3);
    const uint8_t* const data = data_ + first;
    // A lane that is done runs on with the others. The last one has no next to meet.
    while ((a.position < stretch * 8 || b.position < stretch * 16 || c.position < stretch * 24) &&
           std::max({a.position, b.position, c.position, d.position}) / 8 < left &&
           std::max({a.slot(), b.slot(), c.slot(), d.slot()}) < kSlots - kSpareSlots) {
      for (size_t i = 0; i < kBatch; i++) {
        advance<0>(a, data);
        advance<1>(b, data);
        advance<2>(c, data);
        advance<3>(d, data);
      }
    }
    size_t index = 0;
    for (const Lane& lane : {a, b, c, d}) {
      positions_[index][lane.slot()] = static_cast<uint32_t>(lane.position);
      lastSlots_[index++] = lane.slot();
    }
    // What comes next is most like the last lane's stretch, and should fill half the slots.
    const size_t covered = std::max(d.position / 8, 3 * stretch) - 3 * stretch;
    stretch_ =
        std::clamp(covered * (kSlots / 2) / (d.slot() + 1), kShortestStretch, kLongestStretch);
    lane_ = slot_ = 0;
  }

  // The padding counts as an MCU of its own, so that the one before it keeps its true end.
  [[gnu::noinline]] Lane leaveInterval(size_t index, Lane lane) {
    const size_t end = limits_[index] + 7;
    if (lane.position < end && lane.slot() % mcuSlots_ != 0) return lane;
    positions_[index][lane.slot()] = static_cast<uint32_t>(lane.position);
    enterInterval(index, intervals_[index] + 1);
    return Lane::at(end, spoilMcu(index, lane.slot()) + mcuSlots_);
  }

  void enterInterval(size_t index, size_t interval) {
    constexpr uint64_t kNever = UINT32_MAX;
    intervals_[index] = interval;
    const bool isLast = interval + 2 >= bounds_.size();
    const uint64_t limit = isLast ? kNever : uint64_t{bounds_[interval + 1]} * 8 - start_ - 7;
    limits_[index] = static_cast<size_t>(std::min(limit, kNever));
  }

  const std::vector<size_t>& bounds_;
  uint8_t partOfBlock_[kMostMcuBlocks];
  size_t stretch_ = kSlots;  // In bytes, for each lane.
  // The end of what the lanes were sent to cover.
  uint64_t end_ = 0;
  // For each lane: its restart interval, and the last byte of that.
  size_t intervals_[kLanes];
  size_t limits_[kLanes];
  // At an MCU's first slot.
  bool spoiled_[kLanes][kSlots];
};

}  // namespace overpaint::jpeg
