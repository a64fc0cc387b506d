#include "jpeg/scaled_planes.h"

#include "targets/targets.h"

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

}  // namespace

ScaledPlanes::BlockAxis::BlockAxis(const scale::Axis& axis, int pitch, int side)
    : first(axis.start / (8 * pitch)), starts{0}, grid{{first * 8 * pitch}, pitch} {
  const int length = 8 * pitch, end = axis.start + axis.length;
  for (int at = first * length; at < end; at += length) {
    const int samples = at < axis.start || at + length > end ? 8 : side;
    starts.push_back(starts.back() + samples);
    for (int i = 0; i < samples; i++) grid.edges.push_back(grid.edges.back() + length / samples);
  }
}

int ScaledPlanes::BlockAxis::blockOf(int sample) const {
  return first + static_cast<int>(std::ranges::upper_bound(starts, sample) - starts.begin()) - 1;
}

ScaledPlanes::Shape ScaledPlanes::shapeOf(const Frame& from, const scale::Geometry& geometry,
                                          const Frame& to, Turn turn, size_t component) {
  const Component &old = from.components[component], &now = to.components[component];
  const scale::Axis x = acrossOf(geometry), y = downOf(geometry);
  const auto ratio = [](const scale::Axis& axis, int oldPitch, int pitch) {
    return int64_t{axis.length} * pitch / (int64_t{axis.scaled} * oldPitch);
  };
  const int64_t least = std::min(ratio(x, from.pitchX(old), to.pitchX(now)),
                                 ratio(y, from.pitchY(old), to.pitchY(now)));
  const int side = least >= 16 ? 2 : least >= 2 ? 4 : 8;
  BlockAxis across(x, from.pitchX(old), side), down(y, from.pitchY(old), side);
  const scale::Filter columns(x, across.grid, to.pitchX(now), to.mcusAcross() * now.across * 8,
                              turn.swap ? turn.mirrorY : turn.mirrorX);
  scale::Filter rows(y, down.grid, to.pitchY(now), to.mcusDown() * now.down * 8,
                     turn.swap ? turn.mirrorX : turn.mirrorY);
  const int left = across.blockOf(columns.first()), top = down.blockOf(rows.first());
  const Rect blocks = {left, top, across.blockOf(columns.end() - 1) + 1 - left,
                       down.blockOf(rows.end() - 1) + 1 - top};
  auto filters = std::make_shared<scale::Filters>(columns, across.starts[left - across.first],
                                                  std::move(rows));
  return {side, std::move(across), std::move(down), blocks, std::move(filters)};
}

ScaledPlanes::ScaledPlanes(const Frame& from, const scale::Geometry& geometry, const Frame& to,
                           const Target& target, Turn turn)
    : kernels_(kernelsFor(target)),
      mcusDown_(to.mcusDown()),
      layout_(static_cast<uint32_t>(to.components.size() << 16 | to.mcuWidth << 8 |
                                    to.mcuHeight << 1 | turn.any())) {
  const auto isLikeLast = [](const Frame& frame, size_t i) {
    const Component &last = frame.components[i - 1], &each = frame.components[i];
    return last.across == each.across && last.down == each.down;
  };
  int widest = 0;
  channels_.reserve(kMostComponents);
  for (size_t i = 0; i < to.components.size(); i++) {
    const Component& now = to.components[i];
    outputs_.emplace_back(to.mcusAcross() * now.across * 8, now.down * 8);
    if (i >= from.components.size()) continue;
    const Component& old = from.components[i];
    const auto shape = i > 0 && isLikeLast(from, i) && isLikeLast(to, i)
                           ? channels_.back().shape
                           : std::make_shared<const Shape>(shapeOf(from, geometry, to, turn, i));
    channels_.push_back({old,
                         now.down * 8,
                         to.mcusAcross() * now.across * 8,
                         scalesOf(old.quantisers.data()),
                         shape,
                         {shape->filters, -128, 127, scale::kernelsFor(target.name)}});
    const Rect& blocks = shape->blocks;
    const int left = blocks.left / old.across, top = blocks.top / old.down;
    const Rect mcus = {left, top, divideUp(blocks.right(), old.across) - left,
                       divideUp(blocks.bottom(), old.down) - top};
    mcus_ = i == 0 ? mcus : around(mcus_, mcus);
    widest = std::max(widest, shape->filters->width);
  }
  // The kernel may decode 7 blocks more than are read.
  input_ = std::make_unique<scale::Plane>(widest + 64, from.mcuHeight);
}

PlaneRecord& ScaledPlanes::recordIn(std::span<float> memory) {
  size_t floats = 0;
  for (const Channel& channel : channels_)
    floats += static_cast<size_t>(channel.width) * channel.rowsPerMcu * mcusDown_;
  return record_.emplace(memory, layout_, floats);
}

void ScaledPlanes::add(Strip& strip, int row) {
  if (record_ && record_->isReplaying()) return;
  for (int i = 0; i < static_cast<int>(channels_.size()); i++) {
    Channel& channel = channels_[i];
    const Shape& shape = *channel.shape;
    const int top = row * channel.from.down, first = std::max(top, shape.blocks.top);
    int count = 0;
    for (int y = first; y < std::min(top + channel.from.down, shape.blocks.bottom()); y++) {
      decodeRow(channel, strip.row(i, y - top), shape.down.sideOf(y), input_->rows(count));
      count += shape.down.sideOf(y);
    }
    if (count > 0)
      channel.scaler.add(input_->rows(), shape.down.starts[first - shape.down.first], count);
  }
}

void ScaledPlanes::decodeRow(const Channel& channel, const Block* blocks, int height,
                             scale::FloatRows out) const {
  const Shape& shape = *channel.shape;
  const BlockAxis& across = shape.across;
  const int end = shape.blocks.right();
  for (int x = shape.blocks.left; x < end;) {
    const int width = across.sideOf(x);
    if (width != shape.side || height != shape.side) {
      decodeEdgeBlock(blocks[x++], channel.scales, width, height, out);
      out.data += width;
      continue;
    }
    const int count = end - x - (across.sideOf(end - 1) == width ? 0 : 1);
    kernels_.blocksToFloats(blocks + x, count, channel.scales, width, out.data, out.stride);
    x += count;
    out.data += count * width;
  }
}

bool ScaledPlanes::advance() {
  const bool isReplaying = record_ && record_->isReplaying();
  for (const Channel& channel : channels_) {
    if (isReplaying ? record_->isAtEnd() : !channel.scaler.has(channel.rowsPerMcu)) return false;
  }
  for (size_t i = 0; i < channels_.size(); i++) {
    Channel& channel = channels_[i];
    for (int top = 0; !isReplaying && top < channel.rowsPerMcu; top += scale::kGroup)
      channel.scaler.take(outputs_[i].rows(top));
    for (int y = 0; record_ && y < channel.rowsPerMcu; y++)
      record_->exchange(outputs_[i].row(y), channel.width);
  }
  return true;
}

}  // namespace overpaint::jpeg
