#include "jpeg/sample_decoder.h"

namespace overpaint::jpeg {
namespace {

// Half of cos(kπ/16).
float halfCosine(int k) {
  constexpr float kQuarter[9] = {0.5f,         0.490392640f, 0.461939766f,
                                 0.415734806f, 0.353553391f, 0.277785117f,
                                 0.191341716f, 0.097545161f, 0};
  k = std::min(k % 32, 32 - k % 32);
  return k > 8 ? -kQuarter[16 - k] : kQuarter[k];
}

// The weight of coefficient u in sample x, for each of the sides 2, 4 and 8.
struct Cosines {
  Cosines() {
    for (int side : {2, 4, 8}) {
      for (int u = 0; u < side; u++) {
        for (int x = 0; x < side; x++)
          at[side / 4][u][x] = halfCosine(u ? (2 * x + 1) * u * 8 / side : 4);
      }
    }
  }

  float at[3][8][8] = {};
};

// The kernel `blocksToFloats` for the few blocks at an edge, whose two sides may differ.
void decodeEdgeBlock(const Block& block, const Scales& scales, int width, int height,
                     scale::FloatRows out) {
  static const Cosines cosines;
  float lines[8][8] = {};
  for (int u = 0; u < width; u++) {
    for (int v = 0; v < height; v++) {
      const float value = block.at[kAtPlace[u * 8 + v]] * 65536.0f * scales.steps[u * 8 + v];
      for (int x = 0; x < 8; x++) lines[v][x] += value * cosines.at[width / 4][u][x];
    }
  }
  for (int y = 0; y < height; y++) {
    float sums[8] = {};
    for (int v = 0; v < height; v++) {
      for (int x = 0; x < 8; x++) sums[x] += lines[v][x] * cosines.at[height / 4][v][y];
    }
    std::copy_n(sums, width, out.data + y * out.stride);
  }
}

// The kernel may decode 7 blocks more than are read.
int widthFor(const BlockArea& area) {
  return area.across.startOf(area.blocks.right()) - area.across.startOf(area.blocks.left) + 64;
}

}  // namespace

BlockAxis::BlockAxis(const scale::Axis& axis, int pitch, int side)
    : first(axis.start / (8 * pitch)), starts{0}, grid{{first * 8 * pitch}, pitch} {
  const int length = 8 * pitch, end = axis.start + axis.length;
  for (int at = first * length; at < end; at += length) {
    const int samples = at < axis.start || at + length > end ? 8 : side;
    starts.push_back(starts.back() + samples);
    for (int i = 0; i < samples; i++) grid.edges.push_back(grid.edges.back() + length / samples);
  }
}

int BlockAxis::blockOf(int sample) const {
  return first + static_cast<int>(std::ranges::upper_bound(starts, sample) - starts.begin()) - 1;
}

SampleDecoder::SampleDecoder(const Frame& frame, int component, BlockArea area,
                             const PixelKernels& kernels)
    : kernels_(kernels),
      component_(component),
      linesPerMcu_(frame.components[component].down),
      area_(std::move(area)),
      scales_(scalesOf(frame.components[component].quantisers.data())),
      samples_(widthFor(area_), 8 * linesPerMcu_) {}

bool SampleDecoder::decodes(int component, const BlockArea& area) const {
  return component == component_ && area.side == area_.side && area.blocks == area_.blocks &&
         area.across.grid.edges == area_.across.grid.edges &&
         area.down.grid.edges == area_.down.grid.edges;
}

SampleDecoder::Rows SampleDecoder::decode(Strip& strip, int row) {
  if (row == row_) return rows_;
  row_ = row;
  const int top = row * linesPerMcu_, first = std::max(top, area_.blocks.top);
  const int end = std::min(top + linesPerMcu_, area_.blocks.bottom());
  rows_ = {samples_.rows(), first < end ? area_.down.startOf(first) : 0, 0};
  for (int y = first; y < end; y++) {
    decodeLine(strip.row(component_, y - top), area_.down.sideOf(y), samples_.rows(rows_.count));
    rows_.count += area_.down.sideOf(y);
  }
  return rows_;
}

void SampleDecoder::decodeLine(const Block* blocks, int height, scale::FloatRows out) const {
  const BlockAxis& across = area_.across;
  const int end = area_.blocks.right();
  for (int x = area_.blocks.left; x < end;) {
    const int width = across.sideOf(x);
    if (width != area_.side || height != area_.side) {
      decodeEdgeBlock(blocks[x++], scales_, width, height, out);
      out.data += width;
      continue;
    }
    const int count = end - x - (across.sideOf(end - 1) == width ? 0 : 1);
    kernels_.blocksToFloats(blocks + x, count, scales_, width, out.data, out.stride);
    x += count;
    out.data += count * width;
  }
}

SampleDecoder& SampleSource::decoderOf(int component, const BlockArea& area) {
  for (SampleDecoder& each : decoders_) {
    if (each.decodes(component, area)) return each;
  }
  return decoders_.emplace_back(frame, component, area, kernels_);
}

}  // namespace overpaint::jpeg
