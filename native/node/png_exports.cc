#include "node/guarded.h"
#include "node/held.h"
#include "node/instance.h"
#include "node/job_exports.h"
#include "png/crc.h"

namespace overpaint {
namespace {

class Deflating : public Work {
 public:
  explicit Deflating(const Napi::CallbackInfo& info)
      : Work(info.Env()),
        instance_(Instance::of(env_)),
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
    bands_ = number(7, 1, std::min(whole_.rows, 64u));
    if (pixels_.bytes != whole_.inputBytes()) refuse("the band and its pixels differ in size");
  }

 private:
  void execute() override {
    blocks_ = instance_.buffers->borrow(pixels_.bytes / 4);
    adler_ = instance_.deflater.deflate({whole_, pixels_.data, bands_, request_}, kernels_,
                                        threads_, 1, *blocks_);
    crc_ = png::crc32({blocks_->data(), blocks_->size()}, crc_);
  }

  napi_value result() override {
    napi_value band;
    check(napi_create_object(env_, &band));
    define(env_, band, "blocks", toPart(env_, std::move(blocks_)));
    define(env_, band, "adler", numberValue(env_, adler_));
    define(env_, band, "crc", numberValue(env_, crc_));
    return band;
  }

  Instance& instance_;
  const png::Kernels& kernels_;
  Memory pixels_;
  size_t threads_;
  png::BandShape whole_;
  png::Request request_;
  uint32_t crc_, adler_ = 1;
  size_t bands_;
  SharedBytes blocks_;
};

}  // namespace

void exportPng(Napi::Env env, Napi::Object exports) {
  addExport<startWork<Deflating>>(env, exports, "deflatePngBand");
}

}  // namespace overpaint
