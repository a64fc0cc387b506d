// The scaled planes of a picture that many jobs start from. One pass records them, in zeroed memory
// that JavaScript caches, and later passes replay them in place of decoding the file. They are the
// very floats that decoding gives, so a job has the same bytes either way.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <span>

namespace overpaint::jpeg {

// One pass's use of that memory, which passes on other threads may have too.
class PlaneRecord {
 public:
  // The first word is the state. `shape` tells apart the ways to sample planes of one size.
  PlaneRecord(std::span<float> memory, uint32_t shape, size_t floats) : shape_(kReady + shape) {
    if (memory.size() <= floats) return;
    static_assert(sizeof *state_ == sizeof(float));
    state_ = reinterpret_cast<std::atomic<uint32_t>*>(memory.data());
    rest_ = memory.subspan(1, floats);
    uint32_t found = kEmpty;
    isRecording_ = state_->compare_exchange_strong(found, kRecording);
    isReplaying_ = found == shape_;
  }

  PlaneRecord(const PlaneRecord&) = delete;

  ~PlaneRecord() {
    if (isRecording_) state_->store(kEmpty);
  }

  bool isReplaying() const { return isReplaying_; }
  bool isAtEnd() const { return rest_.empty(); }

  // Records the next floats, or replays them.
  void exchange(float* row, size_t count) {
    if (count > rest_.size()) return;
    if (isRecording_) std::copy_n(row, count, rest_.data());
    if (isReplaying_) std::copy_n(rest_.data(), count, row);
    rest_ = rest_.subspan(count);
  }

  // Only once all of the file has been read, since a replay would not find its damage.
  void commit() {
    if (!isRecording_ || !isAtEnd()) return;
    isRecording_ = false;
    state_->store(shape_);
  }

 private:
  enum : uint32_t { kEmpty, kRecording, kReady };

  const uint32_t shape_;
  std::atomic<uint32_t>* state_ = nullptr;
  std::span<float> rest_;
  bool isRecording_ = false, isReplaying_ = false;
};

}  // namespace overpaint::jpeg
