#pragma once

#include <memory>
#include <mutex>

#include "core/buffer_pool.h"
#include "core/thread_pool.h"
#include "png/band_coder.h"

namespace overpaint::png {

// Deflates some of a picture's rows as bands that threads take in turn. Between uses, its coders
// keep their working memory. There are no more of them than have run at once.
class Deflater {
 public:
  struct Rows {
    BandShape shape;
    const uint8_t* pixels;
    size_t bands;
    Request request;
  };

  Deflater(std::shared_ptr<ThreadPool> pool, std::shared_ptr<BufferPool> buffers)
      : pool_(std::move(pool)), buffers_(std::move(buffers)) {}

  // Appends deflate blocks to `out`. Gives the Adler-32 sum `adler`, carried on over the rows.
  uint32_t deflate(const Rows& rows, const Kernels& kernels, size_t threads, uint32_t adler,
                   Bytes& out);

  void dropCoders();

 private:
  std::unique_ptr<BandCoder> takeCoder();

  const std::shared_ptr<ThreadPool> pool_;
  const std::shared_ptr<BufferPool> buffers_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<BandCoder>> coders_;
};

}  // namespace overpaint::png
