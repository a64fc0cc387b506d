#include "jpeg/options.h"

#include "core/fault.h"

namespace overpaint::jpeg {
namespace {

// libjpeg reads no longer side.
constexpr int kLongestSide = 65500;

// The tables of T.81 annex K.1, row by row.
constexpr uint8_t kLumaSteps[8][8] = {
    {16, 11, 10, 16, 24, 40, 51, 61},     {12, 12, 14, 19, 26, 58, 60, 55},
    {14, 13, 16, 24, 40, 57, 69, 56},     {14, 17, 22, 29, 51, 87, 80, 62},
    {18, 22, 37, 56, 68, 109, 103, 77},   {24, 35, 55, 64, 81, 104, 113, 92},
    {49, 64, 78, 87, 103, 121, 120, 101}, {72, 92, 95, 98, 112, 100, 103, 99}};
// The rest of this one is 99.
constexpr uint8_t kChromaSteps[4][4] = {
    {17, 18, 24, 47}, {18, 21, 26, 66}, {24, 26, 56, 99}, {47, 66, 99, 99}};

Quantisers quantisersFor(int quality, bool chroma) {
  quality = std::clamp(quality, 1, 100);
  const int percent = quality < 50 ? 5000 / quality : 200 - 2 * quality;
  Quantisers quantisers;
  for (int k = 0; k < 64; k++) {
    const int x = kZigzag[k] / 8, y = kZigzag[k] % 8;
    const int step = !chroma ? kLumaSteps[y][x] : x < 4 && y < 4 ? kChromaSteps[y][x] : 99;
    quantisers[k] = static_cast<uint16_t>(std::clamp((step * percent + 50) / 100, 1, 255));
  }
  return quantisers;
}

Frame frameFor(int width, int height, const Encoding& encoding) {
  if (std::min(width, height) < 1 || std::max(width, height) > kLongestSide) {
    unsupported("the picture's size is beyond JPEG");
  }
  const Sampling sampling = encoding.sampling;
  const int across = sampling == Sampling::k422 || sampling == Sampling::k420 ? 2 : 1;
  const int down = sampling == Sampling::k440 || sampling == Sampling::k420 ? 2 : 1;
  Frame frame = {width, height, ColorModel::kGray, {}, 8 * across, 8 * down};
  frame.components.push_back({1, across, down, 0, quantisersFor(encoding.quality, false)});
  if (sampling == Sampling::kGray) return frame;
  frame.model = ColorModel::kYCbCr;
  for (int id : {2, 3}) {
    frame.components.push_back({id, 1, 1, 1, quantisersFor(encoding.quality, true)});
  }
  return frame;
}

}  // namespace

Output::Output(const Plan& drawn, const Encoding& encoding, const Target& kernels,
               const std::atomic<bool>& stop, Bytes& out)
    : plan(drawn),
      target(kernels),
      cancelled(stop),
      frame(frameFor(plan.target().width, plan.target().height, encoding)),
      writer(FileWriter::create(frame, encoding.segments, encoding.coding, kernelsFor(kernels),
                                out)) {}

}  // namespace overpaint::jpeg
