#pragma once

#include <array>
#include <memory>
#include <mutex>

#include "core/bytes.h"

namespace overpaint {

using SharedBytes = std::shared_ptr<Bytes>;

// Fresh memory costs a page fault every 4 KiB, which can take longer than patching a photo does.
// So buffers pass from one job to the next.
class BufferPool : public std::enable_shared_from_this<BufferPool> {
 public:
  // Empty, and with room for `bytes`. It comes back when its last holder lets go, on any thread.
  SharedBytes borrow(size_t bytes);

  // The most that idle buffers may take. Those over it are freed.
  void setLimit(size_t bytes);

 private:
  void giveBack(Bytes bytes);

  std::mutex mutex_;
  std::array<Bytes, 256> buffers_;
  size_t limit_ = 0;
};

}  // namespace overpaint
