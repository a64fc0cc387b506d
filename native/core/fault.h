#pragma once

#include <atomic>

namespace overpaint {

// Why a file was not read or written. The message completes a sentence about the file.
struct Fault {
  enum class Kind { kDamaged, kUnsupported, kCancelled };
  Kind kind;
  const char* message;
};

[[noreturn]] inline void damaged(const char* message) {
  throw Fault{Fault::Kind::kDamaged, message};
}

[[noreturn]] inline void corrupt() { damaged("its image data is corrupt"); }

// For what a general decoder may well read.
[[noreturn]] inline void unsupported(const char* message) {
  throw Fault{Fault::Kind::kUnsupported, message};
}

inline void checkCancelled(const std::atomic<bool>& cancelled) {
  if (cancelled.load(std::memory_order_relaxed)) {
    throw Fault{Fault::Kind::kCancelled, "the work was cancelled"};
  }
}

}  // namespace overpaint
