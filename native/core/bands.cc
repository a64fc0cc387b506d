#include "core/bands.h"

#include <algorithm>
#include <memory>
#include <numeric>
#include <span>

namespace overpaint {
namespace {

// A band stays in a core's second-level cache while its layers stream past.
constexpr size_t kBandBytes = 256 << 10;
constexpr size_t kBandsPerThread = 8;
// A thread is worth waking for this much work, which takes about 60 microseconds.
constexpr double kWorkPerThread = 400'000;
// Bounds the index, which very many tall layers would otherwise grow past the image's size.
constexpr size_t kMostEntries = 1 << 20;

// The least that a pixel costs, measured with AVX-512.
double workPerPixel(const Plan& plan, const Step& step) {
  using enum Operator;
  if (step.filter != nullptr) return 5;
  if (isDeep(plan.target(), step, plan.linear))
    return step.op != kSourceOver ? 20 : plan.linear ? 12 : 3.5;
  if (isBlendMode(step.op) && !isSumOfProducts(step.op)) return 4;
  const bool solid = step.source->width == 1 && step.source->height == 1;
  if (step.op == kClear || step.op == kScaleAlpha || solid) return 0.25;
  return plan.target().premultiplied ? 0.6 : 1;
}

double workOf(const Plan& plan) {
  double work = 0;
  for (const Step& step : plan.steps) {
    const bool samples = step.transform != nullptr && step.source->width + step.source->height > 2;
    work += (workPerPixel(plan, step) + (samples ? 4 : 0)) * step.width * step.height;
  }
  return work;
}

class Bands {
 public:
  Bands(const Plan& plan, size_t threads) {
    const Bounds bounds = boundsOf(plan.steps);
    const auto height = static_cast<size_t>(bounds.bottom - bounds.top);
    size_t rows = kBandBytes / ((bounds.right - bounds.left) * pixelBytes(plan.target()));
    if (threads > 1) rows = std::min(rows, height / (threads * kBandsPerThread));
    // A filter works on as many rows at once as the widest vector has lanes.
    if (!plan.filters.empty()) rows = (rows / 16 + 1) * 16;
    top_ = bounds.top;
    rows_ = static_cast<int32_t>(std::max<size_t>(rows, 1));
    count_ = (height + rows_ - 1) / rows_;
  }

  size_t count() const { return count_; }
  size_t first(const Step& step) const { return (step.y - top_) / rows_; }
  size_t end(const Step& step) const { return (step.y + step.height - 1 - top_) / rows_ + 1; }

  Step clip(Step step, size_t band) const {
    const int32_t top = top_ + static_cast<int32_t>(band) * rows_;
    const int32_t bottom = std::min(step.y + step.height, top + rows_);
    step.y = std::max(step.y, top);
    step.height = bottom - step.y;
    return step;
  }

 private:
  int32_t top_, rows_;
  size_t count_;
};

// The steps that touch each band, by a counting sort, which keeps their order.
class BandIndex {
 public:
  BandIndex(const Bands& bands, std::span<const Step> steps)
      : bands_(bands), starts_(bands.count() + 2) {
    size_t total = 0;
    for (const Step& step : steps) total += bands.end(step) - bands.first(step);
    entries_.resize(std::min(total, std::max(kMostEntries, bands.count())));
  }

  // Indexes as many of the first steps as fit, and returns the others.
  std::span<const Step> fill(std::span<const Step> steps) {
    std::fill(starts_.begin(), starts_.end(), 0);
    size_t taken = 0;
    for (size_t used = 0; taken < steps.size(); taken++) {
      const size_t first = bands_.first(steps[taken]), end = bands_.end(steps[taken]);
      used += end - first;
      if (used > entries_.size()) break;
      for (size_t band = first; band < end; band++) starts_[band + 2]++;
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (const Step& step : steps.first(taken)) {
      for (size_t band = bands_.first(step), end = bands_.end(step); band < end; band++) {
        entries_[starts_[band + 1]++] = &step;
      }
    }
    return steps.subspan(taken);
  }

  std::span<const Step* const> stepsIn(size_t band) const {
    return {entries_.data() + starts_[band], starts_[band + 1] - starts_[band]};
  }

 private:
  const Bands& bands_;
  std::vector<size_t> starts_;
  std::vector<const Step*> entries_;
};

// Memory for the filters of a plan, with a share for each thread.
class Scratch {
 public:
  Scratch(const Plan& plan, size_t threads) {
    for (const Filter& filter : plan.filters)
      bytes_ = std::max(bytes_, scratchBytes(filter.box, filter.radius));
    if (bytes_ > 0) memory_.reset(new uint8_t[bytes_ * threads + 63]);
  }

  uint8_t* takeShare() {
    if (!memory_) return nullptr;
    const size_t padding = (0 - reinterpret_cast<uintptr_t>(memory_.get())) % 64;
    return memory_.get() + padding + bytes_ * taken_++;
  }

  void releaseShares() { taken_ = 0; }

 private:
  size_t bytes_ = 0;
  std::unique_ptr<uint8_t[]> memory_;
  std::atomic<size_t> taken_ = 0;
};

}  // namespace

void runPlan(const Plan& plan, RunStep runStep, ThreadPool& pool, size_t threads) {
  if (plan.steps.empty()) return;
  threads = static_cast<size_t>(
      std::clamp(workOf(plan) / kWorkPerThread, 1.0, static_cast<double>(threads)));
  if (threads == 1 && plan.steps.size() == 1 && plan.filters.empty()) {
    return runStep(plan.target(), plan.steps.front(), plan.linear);
  }

  const Bands bands(plan, threads);
  BandIndex index(bands, plan.steps);
  std::atomic<size_t> next;
  Scratch scratch(plan, threads);
  const std::function<void()> walk = [&] {
    uint8_t* share = scratch.takeShare();
    for (size_t band; (band = next.fetch_add(1, std::memory_order_relaxed)) < bands.count();) {
      for (const Step* step : index.stepsIn(band)) {
        Step part = bands.clip(*step, band);
        part.scratch = share;
        runStep(plan.target(), part, plan.linear);
      }
    }
  };
  for (std::span<const Step> rest = plan.steps; !rest.empty();) {
    rest = index.fill(rest);
    next = 0;
    scratch.releaseShares();
    pool.share(std::min(threads, bands.count()) - 1, walk);
  }
}

}  // namespace overpaint
