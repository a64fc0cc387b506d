#include "jpeg/scaled_planes.h"

#include "targets/targets.h"

namespace overpaint::jpeg {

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
  auto filters = std::make_shared<scale::Filters>(columns, across.startOf(left), std::move(rows));
  return {{side, std::move(across), std::move(down), blocks}, std::move(filters)};
}

ScaledPlanes::ScaledPlanes(SampleSource& source, const scale::Geometry& geometry, const Frame& to,
                           const Target& target, Turn turn)
    : mcusDown_(to.mcusDown()),
      layout_(static_cast<uint32_t>(to.components.size() << 16 | to.mcuWidth << 8 |
                                    to.mcuHeight << 1 | turn.any())) {
  const auto isLikeLast = [](const Frame& frame, size_t i) {
    const Component &last = frame.components[i - 1], &each = frame.components[i];
    return last.across == each.across && last.down == each.down;
  };
  const Frame& from = source.frame;
  std::optional<Shape> shape;
  channels_.reserve(kMostComponents);
  for (size_t i = 0; i < to.components.size(); i++) {
    const Component& now = to.components[i];
    outputs_.emplace_back(to.mcusAcross() * now.across * 8, now.down * 8);
    if (i >= from.components.size()) continue;
    const Component& old = from.components[i];
    if (i == 0 || !isLikeLast(from, i) || !isLikeLast(to, i))
      shape = shapeOf(from, geometry, to, turn, i);
    channels_.push_back({now.down * 8,
                         to.mcusAcross() * now.across * 8,
                         source.decoderOf(static_cast<int>(i), shape->area),
                         {shape->filters, -128, 127, scale::kernelsFor(target.name)}});
    const Rect& blocks = shape->area.blocks;
    const int left = blocks.left / old.across, top = blocks.top / old.down;
    const Rect mcus = {left, top, divideUp(blocks.right(), old.across) - left,
                       divideUp(blocks.bottom(), old.down) - top};
    mcus_ = i == 0 ? mcus : around(mcus_, mcus);
  }
}

PlaneRecord& ScaledPlanes::recordIn(std::span<float> memory) {
  size_t floats = 0;
  for (const Channel& channel : channels_)
    floats += static_cast<size_t>(channel.width) * channel.rowsPerMcu * mcusDown_;
  return record_.emplace(memory, layout_, floats);
}

void ScaledPlanes::add(Strip& strip, int row) {
  if (record_ && record_->isReplaying()) return;
  for (Channel& channel : channels_) {
    const auto [samples, top, count] = channel.decoder.decode(strip, row);
    if (count > 0) channel.scaler.add(samples, top, count);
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
