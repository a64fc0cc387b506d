// The libFuzzer target. An input is a JPEG, and its last bytes also choose what is done with it.
#include <cstdlib>
#include <optional>

#include "jpeg/block_rows.h"
#include "jpeg/decode.h"
#include "jpeg/encode.h"
#include "jpeg/patch.h"
#include "jpeg/recode.h"
#include "jpeg/syntax/parse.h"

namespace overpaint {
void runStepScalar(const Surface& target, const Step& step, bool linear);
}

namespace overpaint::jpeg {
namespace {

// Callers bound the size first.
constexpr int64_t kMostPixels = 1 << 17;
constexpr size_t kChoices = 12;
constexpr int32_t kMarkWidth = 21, kMarkHeight = 11;

using Data = std::span<const uint8_t>;
using Result = std::optional<std::vector<uint8_t>>;

void require(bool holds) {
  if (!holds) std::abort();
}

// Nothing, if the work throws a Fault.
template <class Work>
auto attempt(Work&& work) -> std::optional<decltype(work())> {
  try {
    return work();
  } catch (const Fault&) {
    return std::nullopt;
  }
}

// Every coefficient that shows, in one list.
std::vector<int16_t> coefficientsOf(Data bytes) {
  Bytes scratch;
  const File file = parse(bytes, scratch);
  const Frame& frame = file.frame;
  const std::atomic<bool> cancelled = false;
  BlockRows rows(file, 1, cancelled);
  Strip strip(frame, frame.mcusAcross());
  std::vector<int16_t> all;
  for (int row = 0; row < frame.mcusDown(); row++) {
    rows.read(strip);
    for (int i = 0; i < static_cast<int>(frame.components.size()); i++) {
      const Component& each = frame.components[i];
      for (int y = 0; y < each.down && row * each.down + y < frame.blocksDown(each); y++) {
        for (const Block& block : std::span(strip.row(i, y), frame.blocksAcross(each))) {
          all.insert(all.end(), block.at, block.at + 64);
        }
      }
    }
  }
  return all;
}

// Its lights are any floats at all, as a hostile profile's might be.
const ColorTransform* wildColors() {
  static float lights[256];
  static uint16_t levels[kByteRootSteps + 1];
  static const ColorTransform colors = [] {
    for (uint32_t i = 0; i < 256; i++) {
      lights[i] = i % 4 ? static_cast<float>(i) / 255 : std::bit_cast<float>(i / 4 * 0x03fe0000);
    }
    for (int i = 0; i <= kByteRootSteps; i++) levels[i] = static_cast<uint16_t>(i / 31);
    return ColorTransform{{lights, lights, lights},
                          {{1.2f, -0.2f, 0}, {-0.1f, 1.1f, 0}, {0, -3e38f, 1}},
                          {levels, levels, levels}};
  }();
  return &colors;
}

Drawing drawingFor(const Frame& frame, const uint8_t* choice, std::vector<uint8_t>& pixels) {
  Drawing drawing;
  drawing.orientation = 1 + choice[1] % 8;
  int32_t width = frame.width, height = frame.height;
  if (drawing.orientation > 4) std::swap(width, height);

  const bool gray = choice[1] & 8, tiled = choice[1] & 16, empty = choice[1] >= 224;
  for (int i = 0; i < kMarkWidth * kMarkHeight; i++) {
    const int level = i * choice[2], alpha = i % kMarkWidth < 9 ? 0 : 255 - i * choice[3];
    for (int value : {level, gray ? level : i, gray ? level : ~level, alpha}) {
      pixels.push_back(static_cast<uint8_t>(value));
    }
  }
  Plan& plan = drawing.plan;
  plan.surfaces = {
      {nullptr, 0, width, height, Layout::kRgba, Depth::kByte, false},
      {pixels.data(), kMarkWidth * 4, kMarkWidth, kMarkHeight, Layout::kRgba, Depth::kByte, false}};
  plan.linear = choice[0] & 1;
  if (empty) return drawing;
  const int32_t x = choice[4] % width, y = choice[5] % height;
  plan.steps.push_back({&plan.surfaces[1], choice[7] & 1 ? &plan.surfaces[1] : nullptr, 1, x, y,
                        tiled ? width - x : std::min(kMarkWidth, width - x),
                        tiled ? height - y : std::min(kMarkHeight, height - y), x - choice[7] / 32,
                        y,
                        static_cast<Operator>(choice[6] % static_cast<int>(Operator::kConvert))});
  return drawing;
}

enum Action { kPatch, kRecode, kDecodeAndEncode, kActions };

std::vector<uint8_t> run(Data input, const Drawing& drawing, const uint8_t* choice) {
  const std::atomic<bool> cancelled = false;
  const Encoding encoding = {1 + choice[9] % 100, static_cast<Sampling>(choice[10] % 5),
                             choice[9] >= 200};
  const ColorTransform* colors = choice[11] & 4 ? wildColors() : nullptr;
  Bytes scratch, out;
  if (choice[8] % kActions == kPatch) {
    patch(input, scratch, drawing, {}, cancelled, out);
  } else if (choice[8] % kActions == kRecode) {
    recode(input, scratch, drawing, colors, encoding, {}, cancelled, out);
  } else {
    const int shrink = 1 << choice[11] % 4, rounding = choice[11] & 8 ? shrink - 1 : 0;
    Surface picture = drawing.plan.target();
    picture.width = (picture.width + rounding) / shrink;
    picture.height = (picture.height + rounding) / shrink;
    picture.layout = static_cast<Layout>(choice[11] / 16 % 8);
    picture.stride = picture.width * pixelBytes(picture);
    std::vector<uint8_t> pixels(picture.stride * picture.height);
    picture.data = pixels.data();
    decode(input, scratch, {shrink, drawing.orientation, colors, drawing.target}, cancelled,
           picture);
    const Drawing none = {{}, 1, drawing.target};
    encode(picture, shrink == 1 ? drawing : none, encoding, {}, cancelled, out);
  }
  return {out.data(), out.data() + out.size()};
}

// The names choose the codec's kernels. The compositor's take minutes to build with sanitizers, and
// have tests of their own.
Target vectorTarget([[maybe_unused]] bool wide) {
#if defined(__x86_64__)
  return {wide && __builtin_cpu_supports("avx2") ? "avx2" : "sse4", runStepScalar};
#else
  return {"neon", runStepScalar};
#endif
}

void tryInput(Data input) {
  Bytes scratch;
  const std::optional<Frame> frame = attempt([&] { return parse(input, scratch).frame; });
  if (!frame || int64_t{frame->width} * frame->height > kMostPixels) return;
  // The walk and the decoder must agree on what is damaged.
  const auto before = attempt([&] { return coefficientsOf(input); });
  const auto walked = attempt([&] { return check(input, scratch, false), true; });
  require(before.has_value() == walked.has_value());

  const uint8_t* choice = input.last(kChoices).data();
  std::vector<uint8_t> pixels;
  Drawing drawing = drawingFor(*frame, choice, pixels);
  drawing.target = vectorTarget(choice[0] & 2);
  const Result output = attempt([&] { return run(input, drawing, choice); });
  if (!output) return;
  require(before.has_value());
  drawing.target = {"scalar", runStepScalar};
  require(output == run(input, drawing, choice));
  // A Fault here is a finding too.
  const std::vector<int16_t> after = coefficientsOf(*output);
  require(choice[8] % kActions != kPatch || !drawing.plan.steps.empty() || before == after);
}

}  // namespace
}  // namespace overpaint::jpeg

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size >= overpaint::jpeg::kChoices) overpaint::jpeg::tryInput({data, size});
  return 0;
}
