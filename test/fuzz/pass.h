// What the fuzzers of whole files share. An input is a file, and its last bytes also choose what a
// pass does with it. scripts/fuzz.js builds and runs them.
#pragma once

#include <cstdlib>

#include "core/fault.h"
#include "job/pass.h"

namespace overpaint {

void runStepScalar(const Surface& target, const Step& step, bool linear);

using Data = std::span<const uint8_t>;

// Callers bound the size first.
constexpr int64_t kMostPixels = 1 << 16;
constexpr Target kScalar = {"scalar", runStepScalar};
inline const std::atomic<bool> kNever = false;

struct Choices {
  uint8_t flags, orientation, tint, fade, x, y, op, shift;
  uint8_t action, quality, sampling, coding;
  // Zeros leave the picture as it is.
  uint8_t width, height, area, crop;

  static Choices endOf(Data input) {
    Choices choices;
    std::memcpy(&choices, input.last(sizeof choices).data(), sizeof choices);
    return choices;
  }
};

enum Flag {
  kLinear = 1,
  kWide = 2,
  kGray = 4,
  kTiled = 8,
  kNoMark = 16,
  kColors = 32,
  kNearest = 64,
  kAlpha = 128
};
enum Action { kToJpeg, kToPng, kToBytes, kToShorts, kPatch, kActions };

inline void require(bool holds) {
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

// The names choose the codecs' and the scaler's kernels. The compositor's take minutes to build
// with sanitizers, and have tests of their own.
inline Target vectorTarget([[maybe_unused]] const Choices& choices) {
#if defined(__x86_64__)
  return {choices.flags & kWide && __builtin_cpu_supports("avx2") ? "avx2" : "sse4", runStepScalar};
#else
  return {"neon", runStepScalar};
#endif
}

// Its lights are any floats at all, as a hostile profile's might be.
inline const jpeg::ColorTransform& wildColors() {
  static float lights[256];
  static uint16_t levels[jpeg::kByteRootSteps + 1];
  static const jpeg::ColorTransform colors = [] {
    for (uint32_t i = 0; i < 256; i++) {
      lights[i] = i % 4 ? static_cast<float>(i) / 255 : std::bit_cast<float>(i / 4 * 0x03fe0000);
    }
    for (int i = 0; i <= jpeg::kByteRootSteps; i++) levels[i] = static_cast<uint16_t>(i / 31);
    return jpeg::ColorTransform{{lights, lights, lights},
                                {{1.2f, -0.2f, 0}, {-0.1f, 1.1f, 0}, {0, -3e38f, 1}},
                                {levels, levels, levels}};
  }();
  return colors;
}

// A mark on a picture of this size. `pixels` holds the mark.
inline Plan planFor(int width, int height, const Choices& choices, std::vector<uint8_t>& pixels) {
  constexpr int kWidth = 21, kHeight = 11;
  const bool gray = choices.flags & kGray, tiled = choices.flags & kTiled;
  for (int i = 0; i < kWidth * kHeight; i++) {
    const int level = i * choices.tint, alpha = i % kWidth < 9 ? 0 : 255 - i * choices.fade;
    for (int value : {level, gray ? level : i, gray ? level : ~level, alpha}) {
      pixels.push_back(static_cast<uint8_t>(value));
    }
  }
  Plan plan;
  plan.surfaces = {
      {nullptr, 0, width, height, choices.flags & kAlpha ? Layout::kRgba : Layout::kRgb,
       Depth::kByte, false},
      {pixels.data(), kWidth * 4, kWidth, kHeight, Layout::kRgba, Depth::kByte, false}};
  plan.linear = choices.flags & kLinear;
  if (choices.flags & kNoMark) return plan;
  const int x = choices.x % width, y = choices.y % height;
  plan.steps.push_back({&plan.surfaces[1], choices.shift & 1 ? &plan.surfaces[1] : nullptr, 1, x, y,
                        tiled ? width - x : std::min(kWidth, width - x),
                        tiled ? height - y : std::min(kHeight, height - y), x - choices.shift / 32,
                        y,
                        static_cast<Operator>(choices.op % static_cast<int>(Operator::kConvert))});
  return plan;
}

inline Rect partWithin(int width, int height, int choice) {
  const int left = choice * 7 % width, top = choice * 5 % height;
  return {left, top, width - left - choice * 3 % (width - left),
          height - top - choice % (height - top)};
}

// A JPEG, a PNG's IDAT chunks, or pixels. The size is as stored.
inline std::vector<uint8_t> runOn(Data file, int width, int height, const Choices& choices,
                                  const Target& target) {
  static const auto buffers = std::make_shared<BufferPool>();
  static png::Deflater deflater(ThreadPool::acquire(), buffers);
  const int orientation = 1 + choices.orientation % 8;
  if (orientation > 4) std::swap(width, height);

  job::Output output;
  scale::Geometry& g = output.geometry;
  g.area = partWithin(width, height, choices.area);
  g.width = choices.width ? choices.width : g.area.width;
  g.height = choices.height ? choices.height : g.area.height;
  g.crop = partWithin(g.width, g.height, choices.crop);
  g.nearest = choices.flags & kNearest;
  if (int64_t{g.width} * g.height > kMostPixels) unsupported("it would take too long");
  if (choices.flags & kColors) output.colors = wildColors();

  std::vector<uint8_t> mark, pixels;
  output.plan = planFor(g.crop.width, g.crop.height, choices, mark);
  const int action = choices.action % kActions;
  if (action == kToJpeg) {
    output.encoding = jpeg::Encoding{1 + choices.quality % 100,
                                     static_cast<jpeg::Sampling>(choices.sampling % 5),
                                     static_cast<jpeg::Coding>(choices.coding % 3),
                                     {}};
  } else if (action == kToPng) {
    output.encoding = png::PixelEncoder::Options{choices.coding % 2 == 1, 1};
  } else {
    Surface& picture = output.plan.surfaces.front();
    picture.depth = action == kToShorts ? Depth::kShort : Depth::kByte;
    picture.stride = picture.width * pixelBytes(picture);
    pixels.resize(picture.stride * picture.height);
    picture.data = pixels.data();
  }
  job::runPass({file, orientation, width, height}, {&output, 1},
               {target, *buffers, deflater, kNever});
  if (!output.file) return pixels;
  return {output.file->data(), output.file->data() + output.file->size()};
}

}  // namespace overpaint
