#include "jpeg/decode.h"
#include "jpeg/encode.h"
#include "jpeg/fault.h"
#include "jpeg/patch.h"
#include "jpeg/recode.h"
#include "node/color_tables.h"
#include "node/guarded.h"
#include "node/held.h"
#include "node/instance.h"
#include "node/job_exports.h"
#include "node/plan_reader.h"

namespace overpaint {
namespace {

constexpr size_t kLongestSegment = 2 + 0xffff;
// For the headers and a small mark, so that the output seldom has to grow.
constexpr size_t kHeadroom = 256 << 10;

// The one argument of each export, which lib/formats/jpeg/addon.ts describes. Its properties are
// all read first, because a getter could free memory whose address had been taken.
struct Request {
  explicit Request(const Napi::CallbackInfo& info) {
    if (!info[0].IsObject()) refuse("expected a request");
    const Napi::Object given = info[0].As<Napi::Object>();
    const auto list = [&](const char* name) {
      const Napi::Value value = given[name];
      return value.IsUndefined() ? std::vector<napi_value>() : elementsOf(info.Env(), value);
    };
    target = given["target"], file = given["file"], orientation = given["orientation"];
    numbers = given["numbers"], shrink = given["shrink"], stop = given["stop"];
    quality = given["quality"], sampling = given["sampling"], fast = given["fast"];
    buffers = list("buffers"), segments = list("segments"), colors = list("colors");
  }

  Napi::Value target, file, orientation, numbers, shrink, quality, sampling, fast, stop;
  std::vector<napi_value> buffers, segments, colors;
};

int intFrom(Napi::Value value, int min, int max) {
  return static_cast<int>(wholeNumber(value, min, max, "a number of the request is bad"));
}

jpeg::Encoding encodingFrom(const Request& request) {
  const int sampling = intFrom(request.sampling, 0, static_cast<int>(jpeg::Sampling::kGray));
  return {intFrom(request.quality, 1, 100), static_cast<jpeg::Sampling>(sampling),
          intFrom(request.fast, 0, 1) == 1};
}

constinit const std::atomic<bool> kNever = false;

class JpegWork : public Work {
 protected:
  JpegWork(napi_env env, const Request& request)
      : Work(env), spares_(Instance::of(env).spareBytes) {
    for (napi_value segment : request.segments) {
      const Memory memory = memoryOf(env, segment);
      if (memory.bytes > kLongestSegment) refuse("a segment is too long");
      segments_.emplace_back(memory.data, memory.data + memory.bytes);
    }
    if (!request.file.IsUndefined()) file_ = keepMemory(request.file);
    if (request.stop.IsUndefined()) return;
    const Memory flag = keepMemory(request.stop);
    static_assert(sizeof kNever == 1);
    if (flag.bytes != 1) refuse("the flag is bad");
    stop_ = reinterpret_cast<const std::atomic<bool>*>(flag.data);
  }

  jpeg::Drawing drawingFrom(const Request& request) {
    jpeg::Drawing drawing = {readPlan(env_, request.numbers, request.buffers, false),
                             intFrom(request.orientation, 1, 8), targetFrom(request.target)};
    Plan& plan = drawing.plan;
    for (const Step& step : plan.steps) {
      if (step.source == &plan.target() || step.mask == &plan.target()) {
        refuse("a step reads the picture, which has no pixels");
      }
    }
    plan.surfaces.front().data = nullptr;
    for (napi_value buffer : request.buffers) keep(buffer);
    return drawing;
  }

  // The target of a plan without steps.
  Surface pictureFrom(const Request& request) {
    const Surface picture = readPlan(env_, request.numbers, request.buffers).target();
    if (picture.depth != Depth::kByte) refuse("a JPEG's samples are bytes");
    keep(request.buffers.front());
    return picture;
  }

  std::span<const uint8_t> input() const { return {file_.data, file_.bytes}; }
  SharedBytes scratch() const { return spares_->borrow(file_.bytes + kHeadroom); }
  jpeg::Bytes& output() { return *(output_ = spares_->borrow(file_.bytes + kHeadroom)); }

  virtual void code() = 0;

  jpeg::Segments segments_;
  const std::atomic<bool>* stop_ = &kNever;

 private:
  void execute() final {
    using Kind = jpeg::Fault::Kind;
    try {
      code();
    } catch (const jpeg::Fault& fault) {
      if (fault.kind == Kind::kCancelled) throw Failure{"ABORT_ERR", fault.message};
      const bool damaged = fault.kind == Kind::kDamaged;
      throw Failure{damaged ? "ERR_DAMAGED_IMAGE" : "ERR_UNSUPPORTED_IMAGE", fault.message};
    }
  }

  napi_value result() final { return output_ ? toPart(env_, std::move(output_)) : Work::result(); }

  std::shared_ptr<SpareBytes> spares_;
  Memory file_ = {};
  SharedBytes output_;
};

class Patching : public JpegWork {
 public:
  Patching(napi_env env, const Request& request)
      : JpegWork(env, request), drawing_(drawingFrom(request)) {}

 private:
  void code() override { jpeg::patch(input(), *scratch(), drawing_, segments_, *stop_, output()); }

  jpeg::Drawing drawing_;
};

class Recoding : public JpegWork {
 public:
  Recoding(napi_env env, const Request& request)
      : JpegWork(env, request), drawing_(drawingFrom(request)), encoding_(encodingFrom(request)) {
    if (request.colors.empty()) return;
    const ColorTables tables(*this, env, request.colors, false);
    jpeg::ColorTransform& colors = colors_.emplace();
    for (size_t i = 0; i < 3; i++) {
      colors.lights[i] = tables.lights[i];
      colors.levels[i] = tables.levels[i];
      for (size_t j = 0; j < 3; j++)
        colors.matrix[i][j] = static_cast<float>(tables.matrix[3 * j + i]);
    }
  }

 private:
  void code() override {
    jpeg::recode(input(), *scratch(), drawing_, colors_ ? &*colors_ : nullptr, encoding_, segments_,
                 *stop_, output());
  }

  jpeg::Drawing drawing_;
  jpeg::Encoding encoding_;
  std::optional<jpeg::ColorTransform> colors_;
};

class Encoding : public JpegWork {
 public:
  Encoding(napi_env env, const Request& request)
      : JpegWork(env, request),
        picture_(pictureFrom(request)),
        nothing_{{}, 1, targetFrom(request.target)},
        encoding_(encodingFrom(request)) {
    nothing_.plan.surfaces.push_back(picture_);
  }

 private:
  void code() override { jpeg::encode(picture_, nothing_, encoding_, segments_, *stop_, output()); }

  Surface picture_;
  jpeg::Drawing nothing_;
  jpeg::Encoding encoding_;
};

class Decoding : public JpegWork {
 public:
  Decoding(napi_env env, const Request& request)
      : JpegWork(env, request), picture_(pictureFrom(request)) {
    decoding_.shrink = intFrom(request.shrink, 1, 8);
    decoding_.orientation = intFrom(request.orientation, 1, 8);
    decoding_.target = targetFrom(request.target);
    if (8 % decoding_.shrink != 0) refuse("a JPEG shrinks by a power of two");
  }

 private:
  void code() override { jpeg::decode(input(), *scratch(), decoding_, *stop_, picture_); }

  Surface picture_;
  jpeg::Decoding decoding_;
};

class Checking : public JpegWork {
 public:
  Checking(napi_env env, const Request& request) : JpegWork(env, request) {}

 private:
  void code() override { jpeg::check(input(), *scratch(), *stop_); }
};

template <class Kind>
napi_value start(const Napi::CallbackInfo& info) {
  return Work::start(std::make_unique<Kind>(info.Env(), Request(info)));
}

}  // namespace

void exportJpeg(Napi::Env env, Napi::Object exports) {
  addExport<start<Patching>>(env, exports, "patchJpeg");
  addExport<start<Recoding>>(env, exports, "recodeJpeg");
  addExport<start<Encoding>>(env, exports, "encodeJpeg");
  addExport<start<Decoding>>(env, exports, "decodeJpeg");
  addExport<start<Checking>>(env, exports, "checkJpeg");
}

}  // namespace overpaint
