#include "node/plan_reader.h"

#include <cfloat>

namespace overpaint {
namespace {

constexpr size_t kHeaderFields = 3, kStepFields = 10, kSurfaceFields = 4;
constexpr size_t kTransformFields = 33, kFilterFields = 7;
// Added to a format and to an operator.
constexpr int32_t kByLuminance = 64, kTransformed = 64, kFiltered = 128;
constexpr int64_t kMaxSide = 1 << 24;
constexpr int64_t kMaxStride = int64_t{1} << 32;

// Reads each number once: the array may be shared with a thread that is changing it.
class Fields {
 public:
  explicit Fields(const double* first) : next_(first) {}

  double number() { return *next_++; }

  template <class T = int32_t>
  T whole(int64_t min, int64_t max, const char* message) {
    return static_cast<T>(wholeNumber(number(), min, max, message));
  }

 private:
  const volatile double* next_;
};

Surface readSurface(Fields& fields, const Memory& memory, bool hasPixels) {
  const int32_t format = fields.whole(0, kByLuminance + 47, "a surface has an unknown format");
  if (format % kByLuminance > 47) refuse("a surface has an unknown format");
  Surface surface;
  surface.data = memory.data;
  surface.layout = static_cast<Layout>(format & 7);
  surface.depth = static_cast<Depth>(format >> 4 & 3);
  surface.byLuminance = format >= kByLuminance && channelsOf(surface).a >= 0;
  surface.premultiplied = (format & 8) != 0 && channelsOf(surface).a >= 0;
  surface.width = fields.whole(1, kMaxSide, "a surface has a bad width");
  surface.height = fields.whole(1, kMaxSide, "a surface has a bad height");
  const auto rowBytes = static_cast<int64_t>(surface.width * pixelBytes(surface));
  const auto stride = fields.whole<uint64_t>(rowBytes, kMaxStride, "a surface has a bad stride");
  if (stride > SIZE_MAX) refuse("a surface has a bad stride");
  surface.stride = static_cast<size_t>(stride);

  const size_t sampleBytes = size_t{1} << static_cast<int>(surface.depth);
  if ((reinterpret_cast<uintptr_t>(surface.data) | surface.stride) % sampleBytes != 0) {
    refuse("a surface's samples are not aligned");
  }
  if (hasPixels && !fits(surface, memory)) refuse("a surface does not fit its buffer");
  return surface;
}

Step readStep(Fields& fields, const std::vector<Surface>& surfaces, int32_t& kind) {
  constexpr const char* kOutside = "a step lies outside the target";
  constexpr const char* kBadOrigin = "a step has a bad origin";
  constexpr const char* kUnknown = "a step has an unknown operator";
  const Surface& target = surfaces.front();
  const auto last = static_cast<int64_t>(surfaces.size()) - 1;

  Step step;
  const int32_t op = fields.whole(0, kFiltered + kTransformed - 1, kUnknown);
  kind = op - op % kTransformed;
  const bool transformed = kind == kTransformed;
  step.op = static_cast<Operator>(op % kTransformed);
  if (step.op > (transformed ? Operator::kConvert : Operator::kMix)) refuse(kUnknown);
  step.source = &surfaces[fields.whole<size_t>(0, last, "a step has no source")];
  const auto mask = fields.whole<int64_t>(-1, last, "a step has a bad mask");
  step.mask = mask < 0 ? nullptr : &surfaces[static_cast<size_t>(mask)];
  step.opacity = fields.number();
  if (!(step.opacity >= 0 && step.opacity <= (step.op == Operator::kScaleAlpha ? DBL_MAX : 1))) {
    refuse("a step has a bad opacity");
  }
  step.x = fields.whole(0, target.width - 1, kOutside);
  step.y = fields.whole(0, target.height - 1, kOutside);
  step.width = fields.whole(1, target.width - step.x, kOutside);
  step.height = fields.whole(1, target.height - step.y, kOutside);
  step.originX = fields.whole(-kMaxSide, step.x, kBadOrigin);
  step.originY = fields.whole(-kMaxSide, step.y, kBadOrigin);
  if (transformed && (step.mask != nullptr || !canSample(*step.source))) {
    refuse("a step cannot be transformed");
  }
  if (kind == kFiltered && (!canFilter(*step.source, target) ||
                            step.y + step.height - step.originY > step.source->width)) {
    refuse("a step cannot be filtered");
  }
  return step;
}

// The kernels hold every position to the source. These limits keep the sums of the edges in range.
Transform readTransform(Fields& fields) {
  constexpr const char* kBad = "a step has a bad transform";
  constexpr int64_t kFar = int64_t{1} << 53;
  const auto within = [&](int64_t most) { return fields.whole<int64_t>(-most, most, kBad); };
  const auto edge = [&] { return Edge{within(kFar), within(kWholePixel), within(kWholePixel)}; };
  // No product of these overflows, so none makes NaN.
  const auto real = [&] {
    const double value = fields.number();
    if (!(value >= -0x1p200 && value <= 0x1p200)) refuse(kBad);
    return value;
  };
  const auto form = [&] { return LinearForm{real(), real(), real()}; };
  Transform transform;
  for (Axis* axis : {&transform.across, &transform.down}) {
    *axis = {within(kFar), within(kFar), within(kFar), within(kWholePixel), edge(), edge()};
  }
  transform.nearest = within(1) != 0;
  transform.inPerspective = within(1) != 0;
  transform.perspective = {form(), form(), form(), real(), real()};
  return transform;
}

Filter readFilter(Fields& fields) {
  constexpr const char* kBad = "a step has a bad filter";
  Filter filter;
  filter.kind = static_cast<Filter::Kind>(fields.whole(0, 2, kBad));
  filter.start = fields.whole(-2 * kMaxSide, 2 * kMaxSide, kBad);
  filter.box = fields.whole(1, kLargestBox, kBad);
  filter.radius = fields.whole(0, kLargestRadius, kBad);
  filter.edge = fields.number();
  if (!(filter.edge >= 0 && filter.edge <= 1)) refuse(kBad);
  filter.cell = fields.whole(1, kLargestCell, kBad);
  filter.phase = fields.whole(0, filter.cell - 1, kBad);
  return filter;
}

}  // namespace

bool fits(const Surface& surface, const Memory& memory) {
  const uint64_t lastRow = uint64_t{surface.stride} * static_cast<uint64_t>(surface.height - 1);
  return lastRow + surface.width * pixelBytes(surface) <= memory.bytes;
}

Plan readPlan(napi_env env, napi_value numbers, const std::vector<napi_value>& buffers,
              bool targetHasPixels) {
  const Memory memory = memoryOf(env, numbers);
  const size_t length = memory.bytes / sizeof(double);
  if (memory.type != napi_float64_array || length < kHeaderFields) {
    refuse("the plan must be a Float64Array with a header");
  }
  const auto* first = reinterpret_cast<const double*>(memory.data);
  Fields header(first);
  const auto most = static_cast<int64_t>(length);
  const auto steps = header.whole<size_t>(0, most / kStepFields, "the plan has a bad step count");
  const auto surfaces =
      header.whole<size_t>(1, most / kSurfaceFields, "the plan has a bad surface count");
  size_t end = kHeaderFields + steps * kStepFields + surfaces * kSurfaceFields;
  if (end > length) refuse("the plan is cut short");
  if (surfaces != buffers.size()) refuse("the plan needs one buffer for each surface");

  Plan plan;
  plan.linear = header.whole(0, 1, "the plan has bad flags") == 1;
  Fields surfaceFields(first + kHeaderFields + steps * kStepFields);
  plan.surfaces.reserve(surfaces);
  for (napi_value buffer : buffers) {
    const bool hasPixels = targetHasPixels || !plan.surfaces.empty();
    plan.surfaces.push_back(readSurface(surfaceFields, memoryOf(env, buffer), hasPixels));
  }
  Fields stepFields(first + kHeaderFields);
  plan.steps.reserve(steps);
  for (size_t i = 0; i < steps; i++) {
    int32_t kind;
    Step& step = plan.steps.emplace_back(readStep(stepFields, plan.surfaces, kind));
    if (kind == 0) continue;
    // The JPEG codec, which has no pixels to give, turns and scans sources as they lie.
    if (!targetHasPixels) refuse("a step cannot be transformed");
    Fields fields(first + end);
    end += kind == kFiltered ? kFilterFields : kTransformFields;
    if (end > length) refuse("the plan is cut short");
    // Steps point into these lists, so they must never move.
    if (kind == kFiltered) {
      if (plan.filters.empty()) plan.filters.reserve(steps - i);
      step.filter = &plan.filters.emplace_back(readFilter(fields));
    } else {
      if (plan.transforms.empty()) plan.transforms.reserve(steps - i);
      step.transform = &plan.transforms.emplace_back(readTransform(fields));
    }
  }
  return plan;
}

}  // namespace overpaint
