#pragma once

#include <cstdint>
#include <span>

namespace overpaint::png {

// Inflates a zlib stream with the zlib that Node exports, or else with the system's. It is found at
// run time, since Electron, Bun and Deno each have it under other names or not at all. Without one,
// the constructor throws an unsupported Fault.
class Inflater {
 public:
  Inflater();
  Inflater(const Inflater&) = delete;
  ~Inflater();

  bool needsInput() const { return stream_.inputBytes == 0; }
  bool hasEnded() const { return ended_; }

  // At most 2³¹ bytes, which must outlive their use.
  void give(std::span<const uint8_t> input);

  // Fills the start of `output`, which has at most 2³¹ bytes, and gives how much.
  size_t inflate(std::span<uint8_t> output);

  // zlib's z_stream, whose layout is part of its binary interface.
  struct Stream {
    const uint8_t* input;
    unsigned inputBytes;
    unsigned long totalInput;
    uint8_t* output;
    unsigned outputBytes;
    unsigned long totalOutput;
    void *message, *state, *allocate, *free, *opaque;
    int dataType;
    unsigned long adler, reserved;
  };

 private:
  Stream stream_ = {};
  bool ended_ = false;
};

}  // namespace overpaint::png
