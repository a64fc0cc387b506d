// Blurs or pixelates the columns of a source into the rows of a target, a vector of columns at a
// time. lib/backend/ts/filtered-step.ts mirrors the arithmetic, as equal bytes require.
//
// Colours are premultiplied and every value is a whole number, so a running sum is exact, and a
// pixel's result does not depend on where the sum began. Bytes count to 255^2, and keep 16 bits
// between the two directions. Floats count to 2^40.
//
// A blur is three passes of a box whose ends have a fractional weight (Gwosdek and others,
// "Theoretical foundations of Gaussian convolution by extended box filtering"), which gives exactly
// the variance that was asked for. With r the radius and e the edge, each pass takes x[i] to
//   round((x[i - r] + ... + x[i + r]) a + (x[i - r - 1] + x[i + r + 1]) e a),  a = 1 / (2r + 1 +
//   2e).
// A cell becomes round(sum / count).
#pragma once

#include "core/step.h"
#include "kernels/lanes.h"

namespace overpaint {
namespace {

// One row of a strip of columns.
template <class V>
struct StripRow {
  V at[4];
};

// Rows are filtered and turned in batches that stay in the first-level cache.
constexpr int32_t kBatch = 32;

// The target's rows for one strip.
struct TurnedRows {
  uint8_t* first;
  size_t stride, count;
};

// A vector holds one channel of kLanes columns.
struct WholeStrip {
  using Row = StripRow<Pixels>;
  static constexpr size_t kColumns = kLanes;

  OVERPAINT_INLINE static Pixels weighted(Pixels inner, Pixels outer, double a, double b) {
    return nearest(toFloats(inner) * like(Floats{}, a) + toFloats(outer) * like(Floats{}, b));
  }
  OVERPAINT_INLINE static Pixels mean(Pixels sum, int32_t count) {
    return nearest(toFloats(sum) / like(Floats{}, count));
  }
};

struct BytesToShorts : WholeStrip {
  static constexpr size_t kFrom = 4, kTo = 8;

  OVERPAINT_INLINE static Row read(const uint8_t* p, bool premultiplied) {
    const Pixels stored = load<4>(p), full = splat(255), alpha = alphaOf(stored);
    const Pixels a = premultiplied ? heldToAlpha(stored) : stored;
    const Pixels by = premultiplied ? full : alpha;
    return {{mulSmall(channel<0>(a), by), mulSmall(channel<1>(a), by), mulSmall(channel<2>(a), by),
             mulSmall(alpha, full)}};
  }

  OVERPAINT_INLINE static void write(const Row* rows, int32_t count, TurnedRows to) {
    alignas(64) uint8_t pixels[kBatch * kLanes * kTo];
    for (int32_t i = 0; i < count; i++) {
      const Pixels* c = rows[i].at;
      // Each half of a row is kept apart, in the order of its columns.
      store<4>(pixels + i * kLanes * 4, c[0] | shiftLeft<16>(c[1]));
      store<4>(pixels + (kBatch + i) * kLanes * 4, c[2] | shiftLeft<16>(c[3]));
    }
    for (size_t j = 0; j < to.count; j++) {
      uint8_t* out = to.first + j * to.stride;
      for (int32_t i = 0; i < count; i++) {
        storeWord(out + i * kTo, loadWord(pixels + (i * kLanes + j) * 4));
        storeWord(out + i * kTo + 4, loadWord(pixels + ((kBatch + i) * kLanes + j) * 4));
      }
    }
  }
};

// Gives straight bytes, which keep the colour of a faint pixel.
struct ShortsToBytes : WholeStrip {
  static constexpr size_t kFrom = 8, kTo = 4;

  OVERPAINT_INLINE static Row read(const uint8_t* p, bool) {
    Pixels low = load<4>(p), high = load<4>(p + sizeof(Pixels));
    unzip(low, high);
    const Pixels half = splat(0xffff);
    return {{low & half, shiftRight<16>(low), high & half, shiftRight<16>(high)}};
  }

  OVERPAINT_INLINE static void write(const Row* rows, int32_t count, TurnedRows to) {
    alignas(64) uint8_t pixels[kBatch * kLanes * 8];
    for (int32_t i = 0; i < count; i++) {
      const Pixels* c = rows[i].at;
      const Floats scale = splatFloat(255) / toFloats(max(c[3], splat(1)));
      const auto straight = [&](Pixels a) { return nearest(toFloats(min(a, c[3])) * scale); };
      Pixels a =
          zeroIfClear(assemble<0, 0>(straight(c[0]), straight(c[1]), straight(c[2]), div255(c[3])));
      // This undoes the order of the lanes that unzip chose, and leaves each pixel twice.
      Pixels b = a;
      zip(a, b);
      store<4>(pixels + i * kLanes * 8, a), store<4>(pixels + i * kLanes * 8 + sizeof(Pixels), b);
    }
    for (size_t j = 0; j < to.count; j++) {
      uint8_t* out = to.first + j * to.stride;
      for (int32_t i = 0; i < count; i++)
        storeWord(out + i * kTo, loadWord(pixels + (i * kLanes + j) * 8));
    }
  }
};

// Premultiplied floats. The channels are alike here, so a row is just its samples in order.
struct FloatsToFloats {
  using Row = StripRow<Doubles>;
  static constexpr size_t kColumns = kDoubleLanes, kFrom = 16, kTo = 16;

  OVERPAINT_INLINE static Doubles whole(Doubles a) {
    return a + splatDouble(0x1p52) - splatDouble(0x1p52);
  }
  OVERPAINT_INLINE static Doubles weighted(Doubles inner, Doubles outer, double a, double b) {
    return whole(inner * splatDouble(a) + outer * splatDouble(b));
  }
  OVERPAINT_INLINE static Doubles mean(Doubles sum, int32_t count) {
    return whole(sum / splatDouble(count));
  }

  OVERPAINT_INLINE static Row read(const uint8_t* p, bool) {
    float floats[4 * kColumns];
    double samples[4 * kColumns];
    std::memcpy(floats, p, sizeof floats);
    for (size_t k = 0; k < 4 * kColumns; k++) samples[k] = floats[k];
    Row row;
    for (size_t k = 0; k < 4; k++)
      row.at[k] = whole(load(samples + k * kColumns) * splatDouble(0x1p40));
    return row;
  }

  OVERPAINT_INLINE static void write(const Row* rows, int32_t count, TurnedRows to) {
    for (int32_t i = 0; i < count; i++) {
      double samples[4 * kColumns];
      float floats[4 * kColumns];
      for (size_t k = 0; k < 4; k++)
        store(samples + k * kColumns, rows[i].at[k] * splatDouble(0x1p-40));
      for (size_t k = 0; k < 4 * kColumns; k++) floats[k] = static_cast<float>(samples[k]);
      for (size_t j = 0; j < to.count; j++)
        std::memcpy(to.first + j * to.stride + i * kTo, floats + 4 * j, kTo);
    }
  }
};

template <class Strip>
class FilteredStep {
 public:
  FilteredStep(const Surface& target, const Step& step)
      : target_(target),
        source_(*step.source),
        step_(step),
        filter_(*step.filter),
        begin_(filter_.start + step.x - step.originX),
        end_(begin_ + step.width) {}

  void run() {
    for (size_t done = 0, height = step_.height; done < height; done += Strip::kColumns) {
      columns_ = height - done < Strip::kColumns ? height - done : Strip::kColumns;
      from_ = pixelAt(source_, step_.y - step_.originY + done, 0);
      to_ = pixelAt(target_, step_.x, step_.y + done);
      filter_.kind == Filter::Kind::kPixelate ? pixelate() : blur();
    }
  }

 private:
  using Row = typename Strip::Row;

  OVERPAINT_INLINE static int32_t least(int32_t a, int32_t b) { return a < b ? a : b; }
  OVERPAINT_INLINE static int32_t most(int32_t a, int32_t b) { return a > b ? a : b; }

  // Beyond its ends, a column is mirrored or transparent.
  OVERPAINT_INLINE Row read(int32_t y) const {
    const int32_t height = source_.height;
    if (y < 0 || y >= height) [[unlikely]] {
      if (filter_.kind != Filter::Kind::kMirroredBlur) return {};
      y = (y < 0 ? -1 - y : y) % (2 * height);
      y = least(y, 2 * height - 1 - y);
    }
    const uint8_t* p = from_ + y * source_.stride;
    // No processor foresees a walk down a column.
    for (size_t line = 0; line <= Strip::kColumns * Strip::kFrom; line += 64)
      prefetch(p, kBatch * source_.stride + line);
    if (columns_ == Strip::kColumns) [[likely]]
      return Strip::read(p, source_.premultiplied);
    uint8_t part[Strip::kColumns * Strip::kFrom] = {};
    std::memcpy(part, p, columns_ * Strip::kFrom);
    return Strip::read(part, source_.premultiplied);
  }

  OVERPAINT_INLINE void write(const Row* rows, int32_t y, int32_t count) const {
    Strip::write(rows, count, {to_ + (y - begin_) * Strip::kTo, target_.stride, columns_});
  }

  // One pass, whose results come out radius + 1 rows late.
  struct Box {
    Row* ring;  // The last `length` rows.
    int32_t length, oldest;
    Row sum;  // Of the ring.

    OVERPAINT_INLINE void pass(Row* rows, int32_t count, double a, double b) {
      Row total = sum;
      int32_t at = oldest;
      for (int32_t i = 0; i < count; i++) {
        const auto slide = [&](int k) OVERPAINT_INLINE_LAMBDA {
          const auto entering = rows[i].at[k], leaving = ring[at].at[k];
          const auto inner = total.at[k] - leaving;
          ring[at].at[k] = entering;
          total.at[k] = inner + entering;
          rows[i].at[k] = Strip::weighted(inner, entering + leaving, a, b);
        };
        slide(0), slide(1), slide(2), slide(3);
        if (++at == length) at = 0;
      }
      sum = total, oldest = at;
    }
  };

  void blur() const {
    const int32_t length = 2 * filter_.radius + 2, reach = 3 * (filter_.radius + 1);
    const double a = 1 / (length - 1 + 2 * filter_.edge), b = filter_.edge * a;
    Row* rings = reinterpret_cast<Row*>(step_.scratch);
    std::memset(step_.scratch, 0, 3 * length * sizeof(Row));
    Box boxes[3];
    for (int k = 0; k < 3; k++) boxes[k] = {rings + k * length, length, 0, {}};

    // Row y of the source completes row y - reach of the result.
    int32_t y = begin_ - reach;
    if (filter_.kind == Filter::Kind::kBlur) y = least(most(y, 0), begin_ + reach);
    Row rows[kBatch];
    while (y < end_ + reach) {
      const bool shows = y >= begin_ + reach;
      const int32_t count = least(kBatch, (shows ? end_ : begin_) + reach - y);
      for (int32_t i = 0; i < count; i++) rows[i] = read(y + i);
      // A pass has nothing to do until the one before it has seen a whole box.
      for (int k = 0; k < 3 && y + count > begin_ - reach + k * length; k++)
        boxes[k].pass(rows, count, a, b);
      if (shows) write(rows, y - reach, count);
      y += count;
    }
  }

  void pixelate() const {
    Row rows[kBatch], mean = {};
    int32_t cellEnd = begin_;
    for (int32_t y = begin_; y < end_; y += kBatch) {
      const int32_t count = least(kBatch, end_ - y);
      for (int32_t i = 0; i < count; i++) {
        if (y + i >= cellEnd) {
          const int32_t first = y + i - (y + i + filter_.phase) % filter_.cell;
          cellEnd = first + filter_.cell;
          mean = meanOf(most(first, 0), least(cellEnd, source_.height));
        }
        rows[i] = mean;
      }
      write(rows, y, count);
    }
  }

  OVERPAINT_INLINE Row meanOf(int32_t first, int32_t end) const {
    Row sum = {};
    for (int32_t y = first; y < end; y++) {
      const Row row = read(y);
      for (int k = 0; k < 4; k++) sum.at[k] = sum.at[k] + row.at[k];
    }
    for (int k = 0; k < 4; k++) sum.at[k] = Strip::mean(sum.at[k], most(end - first, 1));
    return sum;
  }

  const Surface &target_, &source_;
  const Step& step_;
  const Filter filter_;
  // The rows of the source whose results the step writes.
  const int32_t begin_, end_;
  // The strip in hand.
  const uint8_t* from_ = nullptr;
  uint8_t* to_ = nullptr;
  size_t columns_ = 0;
};

void runFilteredStep(const Surface& target, const Step& step) {
  if (step.source->depth == Depth::kByte) return FilteredStep<BytesToShorts>(target, step).run();
  if (step.source->depth == Depth::kShort) return FilteredStep<ShortsToBytes>(target, step).run();
  FilteredStep<FloatsToFloats>(target, step).run();
}

}  // namespace
}  // namespace overpaint
