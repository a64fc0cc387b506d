#include "core/buffer_pool.h"

namespace overpaint {

SharedBytes BufferPool::borrow(size_t bytes) {
  // The smallest that is large enough, or else the largest, which grows.
  const auto suitsBetter = [bytes](const Bytes& a, const Bytes& b) {
    const size_t x = a.capacity(), y = b.capacity();
    return std::min(x, y) >= bytes ? x < y : x > y;
  };
  SharedBytes taken(new Bytes, [self = shared_from_this()](Bytes* used) {
    self->giveBack(std::move(*used));
    delete used;
  });
  std::unique_lock lock(mutex_);
  *taken = std::move(*std::min_element(buffers_.begin(), buffers_.end(), suitsBetter));
  lock.unlock();
  taken->reserve(bytes);
  return taken;
}

void BufferPool::setLimit(size_t bytes) {
  const std::lock_guard lock(mutex_);
  limit_ = bytes;
  size_t total = 0;
  for (Bytes& spare : buffers_) {
    if ((total += spare.capacity()) > limit_) spare = {};
  }
}

void BufferPool::giveBack(Bytes bytes) {
  const std::lock_guard lock(mutex_);
  size_t total = bytes.capacity();
  Bytes* vacant = nullptr;
  for (Bytes& spare : buffers_) {
    total += spare.capacity();
    if (spare.capacity() == 0) vacant = &spare;
  }
  bytes.clear();
  if (vacant && total <= limit_) *vacant = std::move(bytes);
}

}  // namespace overpaint
