#include "core/staging.h"

#include <algorithm>
#include <cstring>
#include <new>
#include <span>

#include "core/repeat.h"

namespace overpaint {
namespace {

// The library sends slices of a few megabytes, or of one row.
constexpr uint64_t kMostBytes = uint64_t{1} << 31;

Surface tightLike(Surface surface, int32_t width, int32_t height) {
  surface.width = width;
  surface.height = height;
  surface.stride = width * pixelBytes(surface);
  return surface;
}

// The library crops a transformed or filtered source to what the step reads.
bool readsAll(const Step& step) { return step.transform != nullptr || step.filter != nullptr; }

// Any other step reads no more of a surface than its own size, nor than one period.
Surface windowOf(const Surface& surface, const Step& step) {
  if (readsAll(step)) return tightLike(surface, surface.width, surface.height);
  return tightLike(surface, std::min(step.width, surface.width),
                   std::min(step.height, surface.height));
}

// Rounded up to a cache line, so that the next copy's samples are aligned whatever their depth.
uint64_t bytesOf(const Surface& surface) {
  return (uint64_t{surface.stride} * surface.height + 63) / 64 * 64;
}

// Fills the window so that the step's origin finds the same pixels in it as in the surface.
void copyWindow(const Surface& surface, const Step& step, const Surface& window) {
  const size_t left = readsAll(step) ? 0 : step.x - step.originX;
  const size_t top = readsAll(step) ? 0 : step.y - step.originY;
  const size_t seam = wrap(left, window.width), beforeSeam = window.width - seam;
  for (size_t y = top; y < top + window.height; y++) {
    const size_t row = wrap(y, window.height);
    copyRepeating(surface, left, y, beforeSeam, pixelAt(window, seam, row));
    copyRepeating(surface, left + beforeSeam, y, seam, pixelAt(window, 0, row));
  }
}

}  // namespace

uint8_t* Arena::reserve(size_t bytes) {
  if (!bytes_ || bytes > capacity_) {
    bytes_.reset();
    bytes_.reset(new uint8_t[bytes]);
    capacity_ = bytes;
  }
  return bytes_.get();
}

Staging::Staging(const Plan& original, const std::vector<bool>& pinned, Arena arena)
    : arena_(std::move(arena)), bounds_(boundsOf(original.steps)), targetCopied_(!pinned.front()) {
  const auto needsCopy = [&](const Surface* surface) {
    return surface != nullptr && !pinned[surface - original.surfaces.data()];
  };
  Surface target = original.target();
  if (targetCopied_) {
    target = tightLike(target, bounds_.right - bounds_.left, bounds_.bottom - bounds_.top);
  }

  uint64_t bytes = targetCopied_ ? bytesOf(target) : 0;
  for (const Step& step : original.steps) {
    for (const Surface* surface : {step.source, step.mask}) {
      if (needsCopy(surface)) bytes += bytesOf(windowOf(*surface, step));
    }
    if (bytes > kMostBytes) throw std::bad_alloc();
  }
  uint8_t* next = arena_.reserve(static_cast<size_t>(bytes));
  const auto place = [&](Surface& surface) {
    surface.data = next;
    next += bytesOf(surface);
  };

  if (targetCopied_) place(target);
  plan_.linear = original.linear;
  plan_.surfaces.reserve(1 + 2 * original.steps.size());
  plan_.surfaces.push_back(target);
  plan_.steps = original.steps;
  plan_.transforms = original.transforms;
  plan_.filters = original.filters;
  for (Step& step : plan_.steps) {
    if (step.filter != nullptr) step.filter = &plan_.filters[step.filter - original.filters.data()];
    if (step.transform != nullptr)
      step.transform = &plan_.transforms[step.transform - original.transforms.data()];
    for (const Surface** slot : {&step.source, &step.mask}) {
      if (*slot == nullptr) continue;
      Surface staged = **slot;
      if (needsCopy(*slot)) {
        staged = windowOf(**slot, step);
        place(staged);
        copyWindow(**slot, step, staged);
      }
      *slot = &plan_.surfaces.emplace_back(staged);
    }
    if (targetCopied_) {
      step.x -= bounds_.left;
      step.y -= bounds_.top;
      step.originX -= bounds_.left;
      step.originY -= bounds_.top;
    }
  }
  if (targetCopied_) transfer(original.target(), false);
}

void Staging::writeBack(const Surface& target) const {
  if (targetCopied_) transfer(target, true);
}

void Staging::transfer(const Surface& target, bool back) const {
  const Surface& staged = plan_.target();
  std::span<const Step> steps = plan_.steps;
  const auto covering = std::find_if(steps.begin(), steps.end(), [&](const Step& step) {
    return step.width == staged.width && step.height == staged.height;
  });
  if (covering != steps.end()) steps = {&*covering, 1};

  for (const Step& step : steps) {
    for (int32_t y = step.y; y < step.y + step.height; y++) {
      uint8_t* ours = pixelAt(staged, step.x, y);
      uint8_t* theirs = pixelAt(target, bounds_.left + step.x, bounds_.top + y);
      std::memcpy(back ? theirs : ours, back ? ours : theirs, step.width * pixelBytes(staged));
    }
  }
}

}  // namespace overpaint
