#include "scale/plane_scaler.h"

#include <algorithm>

#include "core/fault.h"

namespace overpaint::scale {
namespace {

constexpr size_t kLineFloats = 16;
// Only a wide picture that is stretched very tall comes near this many open sums.
constexpr size_t kMostOpenFloats = size_t{1} << 26;

}  // namespace

// The line more keeps rows from meeting in the same sets of the cache.
Plane::Plane(int width, int height)
    : stride_(static_cast<size_t>(divideUp(width, kRowUnit)) * kRowUnit + kLineFloats),
      memory_(std::make_unique<float[]>(stride_ * height + kLineFloats)),
      data_(memory_.get() +
            (0 - reinterpret_cast<uintptr_t>(memory_.get()) / sizeof(float)) % kLineFloats) {}

Filters::Filters(const Filter& across, int origin, Filter rows)
    : width(across.end() - origin), down(std::move(rows)) {
  const std::span windows = across.windows();
  for (size_t i = 0; i < windows.size(); i += kGroup) {
    const std::span some = windows.subspan(i, std::min<size_t>(kGroup, windows.size() - i));
    Group group = {{}, 0, some.back().first + some.back().count - origin, weights.size()};
    for (const Filter::Window& window : some) group.taps = std::max(group.taps, window.count);
    weights.resize(weights.size() + size_t{kGroup} * group.taps);
    for (size_t j = 0; j < some.size(); j++) {
      group.first[j] = some[j].first - origin;
      reach = std::max(reach, group.first[j] + group.taps);
      for (int t = 0; t < some[j].count; t++) {
        weights[group.weights + size_t{kGroup} * t + j] = across.weightsOf(some[j])[t];
      }
    }
    groups.push_back(group);
  }
}

PlaneScaler::PlaneScaler(std::shared_ptr<const Filters> filters, float low, float high,
                         const Kernels& kernels)
    : filters_(std::move(filters)),
      kernels_(kernels),
      columns_{filters_->groups.data(),
               static_cast<int>(filters_->groups.size()),
               filters_->weights.data(),
               filters_->width,
               low,
               high},
      scratch_(filters_->reach, kGroup) {}

void PlaneScaler::add(FloatRows rows, int top, int count) {
  const Filter& down = filters_->down;
  const std::span windows = down.windows().subspan(taken_);
  added_ = top + count;
  for (size_t i = 0; i < windows.size() && windows[i].first < added_; i++) {
    const Filter::Window& window = windows[i];
    const int from = std::max(window.first, top),
              to = std::min(window.first + window.count, added_);
    if (from >= to) continue;
    const bool isFresh = i == open_.size();
    if (isFresh) {
      if (i > 64 && i * columns_.width > kMostOpenFloats) unsupported("it is stretched too far");
      if (spare_.empty()) spare_.emplace_back(columns_.width, 1);
      open_.push_back(std::move(spare_.back()));
      spare_.pop_back();
    }
    sums_.push_back({rows.data + (from - top) * rows.stride,
                     down.weightsOf(window) + (from - window.first), to - from, isFresh,
                     open_[i].row(0)});
  }
  kernels_.addRows(sums_.data(), sums_.size(), rows.stride, columns_.width);
  sums_.clear();
}

bool PlaneScaler::has(int count) const {
  const std::span windows = filters_->down.windows();
  if (taken_ == windows.size()) return false;
  const Filter::Window& last = windows[std::min(taken_ + count, windows.size()) - 1];
  return last.first + last.count <= added_;
}

void PlaneScaler::take(FloatRows out) {
  const size_t count = std::min<size_t>(kGroup, open_.size());
  const float* rows[kGroup];
  for (size_t i = 0; i < kGroup; i++) rows[i] = open_[std::min(i, count - 1)].row(0);
  kernels_.filterRows(rows, columns_, scratch_.row(0), out);
  for (size_t i = 0; i < count; i++, taken_++) {
    spare_.push_back(std::move(open_.front()));
    open_.pop_front();
  }
}

}  // namespace overpaint::scale
