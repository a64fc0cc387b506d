#include "job/pass.h"
#include "jpeg/patch.h"
#include "node/color_tables.h"
#include "node/guarded.h"
#include "node/held.h"
#include "node/instance.h"
#include "node/job_exports.h"
#include "node/plan_reader.h"

namespace overpaint {
namespace {

constexpr size_t kLongestSegment = 2 + 0xffff;
constexpr int kLongestSide = 1 << 24;
// For the headers and a small mark, so that the output seldom has to grow.
constexpr size_t kHeadroom = 256 << 10;

enum Encoder { kNoEncoder, kJpegEncoder, kPngEncoder };

// A `NativeSource` or a `NativeOutput` of binding.d.ts. All of a call's are read first, because a
// getter could free memory whose address had been taken.
struct Fields {
  explicit Fields(Napi::Value value) {
    if (!value.IsObject()) refuse("expected a request");
    const Napi::Object given = value.As<Napi::Object>();
    const auto list = [&](const char* name) {
      const Napi::Value each = given[name];
      return each.IsUndefined() ? std::vector<napi_value>() : elementsOf(value.Env(), each);
    };
    settings = given["settings"], file = given["file"], numbers = given["numbers"];
    planes = given["planes"];
    buffers = list("buffers"), segments = list("segments"), colors = list("colors");
  }

  Napi::Value settings, file, numbers, planes;
  std::vector<napi_value> buffers, segments, colors;
};

// Takes an Int32Array's numbers in turn.
class Settings {
 public:
  explicit Settings(Napi::Value array) {
    const Memory memory = memoryOf(array.Env(), array);
    if (memory.type != napi_int32_array) refuse("the settings are bad");
    rest_ = {memory.data, memory.bytes};
  }

  int next(int min, int max) {
    int32_t value;
    if (rest_.size() < sizeof value) refuse("the settings are too short");
    std::memcpy(&value, rest_.data(), sizeof value);
    rest_ = rest_.subspan(sizeof value);
    if (value < min || value > max) refuse("a setting is bad");
    return value;
  }

  Rect nextWithin(int width, int height) {
    const int left = next(0, width - 1), top = next(0, height - 1);
    return {left, top, next(1, width - left), next(1, height - top)};
  }

 private:
  std::span<const uint8_t> rest_;
};

constinit const std::atomic<bool> kNever = false;

// The arguments are the instruction set, the stop flag, the source, and then each output.
class PassWork : public Work {
 protected:
  explicit PassWork(const Napi::CallbackInfo& info)
      : Work(info.Env()), instance_(Instance::of(env_)), target_(targetFrom(info[0])) {
    const Fields source(info[2]);
    std::vector<Fields> outputs;
    for (size_t i = 3; i < info.Length(); i++) outputs.emplace_back(info[i]);
    readSource(source);
    for (const Fields& output : outputs) outputs_.push_back(outputFrom(output));
    if (info[1].IsUndefined()) return;
    const Memory flag = keepMemory(info[1]);
    static_assert(sizeof kNever == 1);
    if (flag.bytes != 1) refuse("the flag is bad");
    stop_ = reinterpret_cast<const std::atomic<bool>*>(flag.data);
  }

  Instance& instance_;
  const Target& target_;
  job::Source source_;
  std::vector<job::Output> outputs_;
  const std::atomic<bool>* stop_ = &kNever;

 private:
  void readSource(const Fields& fields) {
    Settings settings(fields.settings);
    source_.width = settings.next(1, kLongestSide), source_.height = settings.next(1, kLongestSide);
    source_.orientation = settings.next(1, 8), source_.isChecked = settings.next(0, 1) == 1;
    if (fields.file.IsUndefined()) {
      source_.picture = readPlan(env_, fields.numbers, fields.buffers).target();
      keep(fields.buffers.front());
    } else {
      const Memory file = keepMemory(fields.file);
      source_.picture = std::span<const uint8_t>(file.data, file.bytes);
    }
  }

  job::Output outputFrom(const Fields& fields) {
    Settings settings(fields.settings);
    job::Output output;
    scale::Geometry& geometry = output.geometry;
    geometry.area = settings.nextWithin(source_.width, source_.height);
    geometry.width = settings.next(1, INT32_MAX), geometry.height = settings.next(1, INT32_MAX);
    geometry.crop = settings.nextWithin(geometry.width, geometry.height);
    geometry.nearest = settings.next(0, 1) == 1;
    const int encoder = settings.next(kNoEncoder, kPngEncoder);
    output.plan = planFrom(fields, encoder, geometry.crop);
    if (encoder == kJpegEncoder) {
      output.encoding = jpeg::Encoding{
          settings.next(1, 100),
          static_cast<jpeg::Sampling>(settings.next(0, static_cast<int>(jpeg::Sampling::kGray))),
          static_cast<jpeg::Coding>(settings.next(0, static_cast<int>(jpeg::Coding::kProgressive))),
          segmentsFrom(fields)};
    } else if (encoder == kPngEncoder) {
      output.encoding = png::PixelEncoder::Options{settings.next(0, 1) == 1,
                                                   static_cast<size_t>(settings.next(1, 4096))};
    }
    if (!fields.colors.empty()) output.colors = colorsFrom(fields);
    if (fields.planes.IsUndefined()) return output;
    const Memory planes = keepMemory(fields.planes);
    if (planes.type != napi_float32_array) refuse("the planes are bad");
    output.planes = {reinterpret_cast<float*>(planes.data), planes.bytes / sizeof(float)};
    return output;
  }

  Plan planFrom(const Fields& fields, int encoder, const Rect& size) {
    Plan plan = readPlan(env_, fields.numbers, fields.buffers, encoder == kNoEncoder);
    Surface& picture = plan.surfaces.front();
    const Depth deepest = encoder == kNoEncoder ? Depth::kShort : Depth::kByte;
    if (picture.width != size.width || picture.height != size.height || picture.premultiplied ||
        (picture.layout != Layout::kRgb && picture.layout != Layout::kRgba) ||
        picture.depth > deepest) {
      refuse("the picture does not suit its output");
    }
    for (const Step& step : plan.steps) {
      if (step.source == &picture || step.mask == &picture)
        refuse("a step reads the picture itself");
    }
    if (encoder != kNoEncoder) picture.data = nullptr;
    for (napi_value buffer : fields.buffers) keep(buffer);
    return plan;
  }

  jpeg::Segments segmentsFrom(const Fields& fields) const {
    jpeg::Segments segments;
    for (napi_value segment : fields.segments) {
      const Memory memory = memoryOf(env_, segment);
      if (memory.bytes > kLongestSegment) refuse("a segment is too long");
      segments.emplace_back(memory.data, memory.data + memory.bytes);
    }
    return segments;
  }

  jpeg::ColorTransform colorsFrom(const Fields& fields) {
    const ColorTables tables(*this, env_, fields.colors, false);
    jpeg::ColorTransform colors;
    for (size_t i = 0; i < 3; i++) {
      colors.lights[i] = tables.lights[i];
      colors.levels[i] = tables.levels[i];
      for (size_t j = 0; j < 3; j++)
        colors.matrix[i][j] = static_cast<float>(tables.matrix[3 * j + i]);
    }
    return colors;
  }

  napi_value result() final {
    napi_value files;
    check(napi_create_array_with_length(env_, outputs_.size(), &files));
    for (size_t i = 0; i < outputs_.size(); i++) {
      SharedBytes& file = outputs_[i].file;
      define(env_, files, std::to_string(i).c_str(),
             file ? toPart(env_, std::move(file)) : Work::result());
    }
    return files;
  }
};

class Passing : public PassWork {
 public:
  explicit Passing(const Napi::CallbackInfo& info) : PassWork(info) {}

 private:
  void execute() override {
    job::runPass(source_, outputs_, {target_, *instance_.buffers, instance_.deflater, *stop_});
  }
};

class Patching : public PassWork {
 public:
  explicit Patching(const Napi::CallbackInfo& info) : PassWork(info) {
    if (outputs_.size() != 1 || !std::holds_alternative<jpeg::Encoding>(outputs_[0].encoding) ||
        std::holds_alternative<Surface>(source_.picture)) {
      refuse("a patch makes one JPEG from another");
    }
  }

 private:
  void execute() override {
    const auto file = std::get<std::span<const uint8_t>>(source_.picture);
    job::Output& output = outputs_.front();
    const auto& encoding = std::get<jpeg::Encoding>(output.encoding);
    const SharedBytes scratch = instance_.buffers->borrow(file.size() + kHeadroom);
    output.file = instance_.buffers->borrow(file.size() + kHeadroom);
    jpeg::patch(file, *scratch, {std::move(output.plan), source_.orientation, target_},
                encoding.segments, encoding.coding, *stop_, *output.file);
  }
};

}  // namespace

void exportPasses(Napi::Env env, Napi::Object exports) {
  addExport<startWork<Passing>>(env, exports, "runPass");
  addExport<startWork<Patching>>(env, exports, "patchJpeg");
}

}  // namespace overpaint
