#include "png/deflater.h"

namespace overpaint::png {
namespace {

constexpr size_t kLargestKeptCoder = 8 << 20;

// The sum of two stretches together. Every `a` of the second is higher by the first's bytes.
uint32_t joinAdler(uint32_t first, uint32_t second, uint64_t secondBytes) {
  constexpr uint64_t kModulus = 65521;
  const uint64_t carried = (first & 0xffff) + kModulus - 1;
  const uint64_t b = ((first >> 16) + (second >> 16) + carried * secondBytes) % kModulus;
  return static_cast<uint32_t>(b << 16 | (carried + (second & 0xffff)) % kModulus);
}

}  // namespace

uint32_t Deflater::deflate(const Rows& rows, const Kernels& kernels, size_t threads, uint32_t adler,
                           Bytes& out) {
  struct Coded {
    SharedBytes blocks;
    uint32_t adler;
  };
  const BandShape& whole = rows.shape;
  std::vector<Coded> coded(rows.bands);
  const auto topOf = [&](size_t band) {
    return static_cast<uint32_t>(uint64_t{whole.rows} * band / rows.bands);
  };
  const auto code = [&](size_t band, BandCoder& coder) {
    BandShape shape = whole;
    shape.rows = topOf(band + 1) - topOf(band);
    shape.first = whole.first && band == 0;
    const size_t above = band == 0 ? 0 : topOf(band) - (whole.first ? 1 : 0);
    coder.load(shape, rows.pixels + above * shape.rowBytes);
    coder.run(kernels, {rows.request.last && band + 1 == rows.bands, rows.request.fast});
    coded[band] = {buffers_->borrow(coder.deflated().size()), coder.adler()};
    coded[band].blocks->append(coder.deflated());
  };

  std::atomic<size_t> next = 0;
  std::atomic<bool> lacksMemory = false;
  pool_->share(std::min(threads, rows.bands) - 1, [&] {
    try {
      std::unique_ptr<BandCoder> coder = takeCoder();
      for (size_t band; (band = next++) < rows.bands;) code(band, *coder);
      const std::lock_guard lock(mutex_);
      if (coder->heldBytes() <= kLargestKeptCoder) coders_.push_back(std::move(coder));
    } catch (const std::bad_alloc&) {
      lacksMemory = true;
    }
  });
  if (lacksMemory) throw std::bad_alloc();
  for (size_t band = 0; band < rows.bands; band++) {
    const uint64_t height = topOf(band + 1) - topOf(band);
    adler = joinAdler(adler, coded[band].adler, height * (whole.rowBytes + 1));
    out.append({coded[band].blocks->data(), coded[band].blocks->size()});
  }
  return adler;
}

std::unique_ptr<BandCoder> Deflater::takeCoder() {
  const std::lock_guard lock(mutex_);
  if (coders_.empty()) return std::make_unique<BandCoder>();
  std::unique_ptr<BandCoder> last = std::move(coders_.back());
  coders_.pop_back();
  return last;
}

void Deflater::dropCoders() {
  const std::lock_guard lock(mutex_);
  coders_.clear();
}

}  // namespace overpaint::png
