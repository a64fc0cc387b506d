#include "node/guarded.h"
#include "node/held.h"
#include "node/instance.h"
#include "node/job_exports.h"
#include "png/crc.h"

namespace overpaint {
namespace {

constexpr size_t kLargestSpare = 8 << 20;

// The sum of two stretches together, as in lib/formats/png/compress/band.ts.
uint32_t joinAdler(uint32_t first, uint32_t second, uint64_t secondBytes) {
  constexpr uint64_t kModulus = 65521;
  const uint64_t carried = (first & 0xffff) + kModulus - 1;
  const uint64_t b = ((first >> 16) + (second >> 16) + carried * secondBytes) % kModulus;
  return static_cast<uint32_t>(b << 16 | (carried + (second & 0xffff)) % kModulus);
}

// Codes some rows as bands that threads take in turn, and joins them.
class Deflating : public Work {
 public:
  explicit Deflating(const Napi::CallbackInfo& info)
      : Work(info.Env()),
        spareBytes_(Instance::of(env_).spareBytes),
        coders_(Instance::of(env_).spareCoders),
        pool_(Instance::of(env_).pool),
        kernels_(png::kernelsFor(targetFrom(info[0]).name)),
        pixels_(keepMemory(info[1])),
        threads_(threadsFrom(info[8])) {
    const auto number = [&](size_t index, size_t min, size_t max) {
      return static_cast<uint32_t>(wholeNumber(info[index], static_cast<int64_t>(min),
                                               static_cast<int64_t>(max), "the band is bad"));
    };
    const uint32_t rowBytes = number(3, 1, png::kLargestBand - 1), flags = number(5, 0, 7);
    whole_ = {.rows = number(2, 1, png::kLargestBand / (rowBytes + 1)),
              .rowBytes = rowBytes,
              .pixelBytes = number(4, 1, rowBytes < 8 ? rowBytes : 8),
              .swapsBytes = pixels_.type == napi_uint16_array,
              .first = (flags & 1) != 0};
    request_ = {.last = (flags & 2) != 0, .fast = (flags & 4) != 0};
    crc_ = number(6, 0, UINT32_MAX);
    bands_.resize(number(7, 1, std::min(whole_.rows, 64u)));
    if (pixels_.bytes != whole_.inputBytes()) refuse("the band and its pixels differ in size");
  }

 private:
  struct Coded {
    SharedBytes blocks;
    uint32_t adler;
  };

  uint32_t topOf(size_t band) const {
    return static_cast<uint32_t>(uint64_t{whole_.rows} * band / bands_.size());
  }

  void code(size_t band, png::BandCoder& coder) {
    png::BandShape shape = whole_;
    shape.rows = topOf(band + 1) - topOf(band);
    shape.first = whole_.first && band == 0;
    const size_t above = band == 0 ? 0 : topOf(band) - (whole_.first ? 1 : 0);
    coder.load(shape, pixels_.data + above * shape.rowBytes);
    coder.run(kernels_, {request_.last && band + 1 == bands_.size(), request_.fast});
    bands_[band] = {spareBytes_->borrow(coder.deflated().size()), coder.adler()};
    bands_[band].blocks->append(coder.deflated());
  }

  void execute() override {
    std::atomic<size_t> next = 0;
    std::atomic<bool> lacksMemory = false;
    pool_->share(std::min(threads_, bands_.size()) - 1, [&] {
      try {
        std::unique_ptr<png::BandCoder> coder = coders_->take();
        for (size_t band; (band = next++) < bands_.size();) code(band, *coder);
        if (coder->heldBytes() <= kLargestSpare) coders_->giveBack(std::move(coder));
      } catch (const std::bad_alloc&) {
        lacksMemory = true;
      }
    });
    if (lacksMemory) throw std::bad_alloc();
    for (size_t band = 0; band < bands_.size(); band++) {
      const auto& [blocks, adler] = bands_[band];
      crc_ = png::crc32({blocks->data(), blocks->size()}, crc_);
      const uint64_t rows = topOf(band + 1) - topOf(band);
      adler_ = joinAdler(adler_, adler, rows * (whole_.rowBytes + 1));
      if (band > 0) bands_[0].blocks->append({blocks->data(), blocks->size()});
    }
    bands_.resize(1);
  }

  napi_value result() override {
    napi_value band;
    check(napi_create_object(env_, &band));
    define(env_, band, "blocks", toPart(env_, std::move(bands_[0].blocks)));
    define(env_, band, "adler", numberValue(env_, adler_));
    define(env_, band, "crc", numberValue(env_, crc_));
    return band;
  }

  std::shared_ptr<SpareBytes> spareBytes_;
  std::shared_ptr<SpareCoders> coders_;
  std::shared_ptr<ThreadPool> pool_;
  const png::Kernels& kernels_;
  Memory pixels_;
  size_t threads_;
  png::BandShape whole_;
  png::Request request_;
  uint32_t crc_, adler_ = 1;
  std::vector<Coded> bands_;
};

}  // namespace

void exportPng(Napi::Env env, Napi::Object exports) {
  addExport<startWork<Deflating>>(env, exports, "deflatePngBand");
}

}  // namespace overpaint
