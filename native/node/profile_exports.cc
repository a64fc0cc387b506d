#include <algorithm>
#include <cmath>
#include <cstring>

#include "jpeg/pixels/color_transform.h"
#include "node/color_tables.h"
#include "node/guarded.h"
#include "node/job_exports.h"

namespace overpaint {
namespace {

constexpr int kShortRootSteps = 1 << 17;

// The loop of lib/formats/color/matrix-transform.ts, with the same operations in the same order.
// `tables` is a copy, since a store through a byte pointer could change the original.
template <class Sample>
void convert(Sample* pixel, size_t count, size_t channels, const ColorTables tables) {
  const auto& [m, lights, levels, steps] = tables;
  for (; count > 0; count--, pixel += channels) {
    const double r = lights[0][pixel[0]], g = lights[1][pixel[1]], b = lights[2][pixel[2]];
    for (size_t c = 0; c < 3; c++) {
      const double light = m[c] * r + m[3 + c] * g + m[6 + c] * b;
      const double clipped = light > 0 ? std::min(light, 1.0) : 0;
      const auto step = static_cast<int32_t>(std::sqrt(clipped) * steps + 0.5);
      pixel[c] = static_cast<Sample>(levels[c][step]);
    }
  }
}

class Converting : public Work {
 public:
  explicit Converting(const Napi::CallbackInfo& info)
      : Converting(info, elementsOf(info.Env(), info[2])) {}

 private:
  Converting(const Napi::CallbackInfo& info, const std::vector<napi_value>& arrays)
      : Work(info.Env()),
        samples_(keepMemory(info[0])),
        channels_(static_cast<size_t>(wholeNumber(info[1], 3, 4, "the channel count is bad"))),
        tables_(*this, env_, arrays, isDeep()) {}

  bool isDeep() const { return samples_.type == napi_uint16_array; }

  void execute() override {
    const size_t count = samples_.bytes / channels_;
    if (!isDeep()) return convert(samples_.data, count, channels_, tables_);
    convert(reinterpret_cast<uint16_t*>(samples_.data), count / 2, channels_, tables_);
  }

  Memory samples_;
  size_t channels_;
  ColorTables tables_;
};

}  // namespace

ColorTables::ColorTables(Work& work, napi_env env, const std::vector<napi_value>& arrays, bool deep)
    : steps(deep ? kShortRootSteps : jpeg::kByteRootSteps) {
  const auto checked = [](const Memory& memory, napi_typedarray_type type, size_t bytes) {
    if (memory.type != type || memory.bytes != bytes) refuse("a colour table is bad");
    return static_cast<const void*>(memory.data);
  };
  if (arrays.size() != 7) refuse("a colour table is missing");
  constexpr size_t kMatrixBytes = sizeof matrix;
  std::memcpy(matrix.data(), checked(memoryOf(env, arrays[0]), napi_float64_array, kMatrixBytes),
              kMatrixBytes);
  for (size_t c = 0; c < 3; c++) {
    lights[c] = static_cast<const float*>(
        checked(work.keepMemory(arrays[1 + c]), napi_float32_array, 4 * (deep ? 65536 : 256)));
    levels[c] = static_cast<const uint16_t*>(checked(
        work.keepMemory(arrays[4 + c]), napi_uint16_array, 2 * (static_cast<size_t>(steps) + 1)));
  }
}

void exportProfiles(Napi::Env env, Napi::Object exports) {
  addExport<startWork<Converting>>(env, exports, "convertColors");
}

}  // namespace overpaint
