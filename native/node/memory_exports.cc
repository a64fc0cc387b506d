#include <algorithm>

#include "node/guarded.h"
#include "node/held.h"
#include "node/instance.h"
#include "node/job_exports.h"

namespace overpaint {
namespace {

class Gathering : public PartsWork {
 public:
  explicit Gathering(const Napi::CallbackInfo& info)
      : PartsWork(info.Env(), info[0]), whole_(keepMemory(info[1])) {
    size_t total = 0;
    for (const auto& part : parts_) total += part.size();
    if (total != whole_.bytes) refuse("the parts and the whole differ in size");
  }

 private:
  void execute() override {
    uint8_t* end = whole_.data;
    for (const auto& part : parts_) end = std::copy(part.begin(), part.end(), end);
  }

  Memory whole_;
};

napi_value release(const Napi::CallbackInfo& info) {
  releasePart(info.Env(), info[0]);
  return nullptr;
}

// A runtime that cannot detach a buffer leaves it to the collector.
napi_value detach(const Napi::CallbackInfo& info) {
  napi_detach_arraybuffer(info.Env(), info[0]);
  return nullptr;
}

napi_value limitPool(const Napi::CallbackInfo& info) {
  const int64_t bytes = wholeNumber(info[0], 0, int64_t{1} << 40, "the limit is bad");
  Instance& instance = Instance::of(info.Env());
  instance.buffers->setLimit(static_cast<size_t>(bytes));
  if (bytes == 0) instance.deflater.dropCoders();
  return nullptr;
}

}  // namespace

void exportMemory(Napi::Env env, Napi::Object exports) {
  addExport<startWork<Gathering>>(env, exports, "gather");
  addExport<release>(env, exports, "release");
  addExport<detach>(env, exports, "detach");
  addExport<limitPool>(env, exports, "limitPool");
}

}  // namespace overpaint
