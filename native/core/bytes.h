#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <new>
#include <span>
#include <utility>

namespace overpaint {

// Growing memory that, unlike a vector, is neither zeroed nor held twice while it grows.
class Bytes {
 public:
  Bytes() = default;
  Bytes(Bytes&& other) noexcept { *this = std::move(other); }
  Bytes& operator=(Bytes&& other) noexcept {
    data_ = std::move(other.data_);
    size_ = std::exchange(other.size_, 0);
    capacity_ = std::exchange(other.capacity_, 0);
    return *this;
  }

  uint8_t* data() const { return data_.get(); }
  size_t size() const { return size_; }
  size_t capacity() const { return capacity_; }

  // The end, with room for `count` more bytes. setEnd() then says how many were written.
  uint8_t* room(size_t count) {
    if (!data_ || count > capacity_ - size_) grow(std::max(size_ + count, capacity_ * 3 / 2) + 1);
    return data() + size_;
  }

  // Grows no further than it must.
  void reserve(size_t capacity) {
    if (!data_ || capacity > capacity_) grow(capacity + 1);
  }

  void setEnd(const uint8_t* end) { size_ = static_cast<size_t>(end - data()); }
  void clear() { size_ = 0; }

  void append(std::span<const uint8_t> bytes) {
    setEnd(std::copy(bytes.begin(), bytes.end(), room(bytes.size())));
  }

  void append(std::initializer_list<int> bytes) {
    uint8_t* end = room(bytes.size());
    for (int byte : bytes) *end++ = static_cast<uint8_t>(byte);
    setEnd(end);
  }

 private:
  struct Free {
    void operator()(uint8_t* data) const { std::free(data); }
  };

  void grow(size_t capacity) {
    void* grown = std::realloc(data(), capacity);
    if (grown == nullptr) throw std::bad_alloc();
    static_cast<void>(data_.release());
    data_.reset(static_cast<uint8_t*>(grown));
    capacity_ = capacity;
  }

  std::unique_ptr<uint8_t, Free> data_;
  size_t size_ = 0, capacity_ = 0;
};

inline uint64_t loadWord(const uint8_t* at) {
  uint64_t word;
  std::memcpy(&word, at, sizeof word);
  return word;
}

inline void storeWord(uint8_t* at, uint64_t word) { std::memcpy(at, &word, sizeof word); }

// Copies the bytes before the next 0xff or `end`, and moves both pointers past them. It may write
// as many as there are before `end`. Most runs are too short for memchr and memcpy to pay.
inline void copyPlain(const uint8_t*& from, const uint8_t* end, uint8_t*& to) {
  constexpr uint64_t kOnes = 0x0101010101010101;
  for (; end - from >= 16; from += 16, to += 16) {
    const uint64_t first = loadWord(from), second = loadWord(from + 8);
    std::memcpy(to, from, 16);
    // Adding 1 clears the top bit of 0xff alone, and carries only into later bytes.
    const uint64_t early = first & ~(first + kOnes), late = second & ~(second + kOnes);
    if (((early | late) & kOnes << 7) == 0) continue;
    const int count = std::countr_zero(early & kOnes << 7) / 8;
    const int plain = count + (count / 8) * (std::countr_zero(late & kOnes << 7) / 8);
    from += plain;
    to += plain;
    return;
  }
  while (from < end && *from != 0xff) *to++ = *from++;
}

inline uint64_t swapBytes(uint64_t word) {
#if defined(_MSC_VER)
  return _byteswap_uint64(word);
#else
  return __builtin_bswap64(word);
#endif
}

}  // namespace overpaint
