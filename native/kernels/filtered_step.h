// Blurs or pixelates the columns of a source into the rows of a target, a vector of columns at a
// time. lib/backend/ts/filtered-step.ts mirrors the arithmetic, as equal bytes require.
//
// Colours are premultiplied and every value is a whole number, so a running sum is exact, and a
// pixel's result does not depend on where the sum began. Bytes count to 255^2, and keep 16 bits
// between the two directions. Floats count to 2^40.
//
// A blur is three boxes. The first two are plain sums of w values, scaled by whole numbers and cut:
//   x' = sum floor(2^15 / w) >> 11,  x'' = sum' floor(2^11 / w) >> 11.
// That leaves at least three bits below a 16-bit level. The third has ends of a fractional weight
// (Gwosdek and others, "Theoretical foundations of Gaussian convolution by extended box
// filtering"), which gives just the variance that was asked for. With radius r and edge e it makes
//   round((x''[i - r] + ... + x''[i + r]) a + (x''[i - r - 1] + x''[i + r + 1]) e a),
// where a takes a constant back to itself. Floats round each plain box to its mean instead.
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

// Rows are filtered and transposed in batches that stay in the first-level cache.
constexpr int32_t kBatch = 32;

// The target's rows for one strip.
struct TransposedRows {
  uint8_t* first;
  size_t stride, count;
};

// What the three boxes multiply their sums by.
template <class Plain, class Extended>
struct Weights {
  Plain first, second;
  Extended inner, outer;
};

// A vector holds one channel of kLanes columns.
struct IntegerStrip {
  using Row = StripRow<Pixels>;
  static constexpr size_t kColumns = kLanes;

  OVERPAINT_INLINE static Weights<Pixels, Floats> weightsOf(const Filter& filter) {
    const int32_t first = (1 << 15) / filter.box, second = (1 << 11) / filter.box;
    const double gain = filter.box * first * 0x1p-11 * (filter.box * second * 0x1p-11);
    const double a = 1 / ((2 * filter.radius + 1 + 2 * filter.edge) * gain);
    return {splat(first), splat(second), like(Floats{}, a), like(Floats{}, filter.edge * a)};
  }
  OVERPAINT_INLINE static Pixels scaled(Pixels sum, Pixels by) { return shiftRight<11>(sum * by); }
  OVERPAINT_INLINE static Pixels weighted(Pixels inner, Pixels outer, Floats a, Floats b) {
    return nearest(toFloats(inner) * a + toFloats(outer) * b);
  }
  OVERPAINT_INLINE static Pixels mean(Pixels sum, int32_t count) {
    return nearest(toFloats(sum) / like(Floats{}, count));
  }

  // Writes a lane of each vector in turn to the row that `rowOf` names for it.
  template <class RowOf>
  OVERPAINT_INLINE static void writeTransposed(Pixels* words, size_t count, TransposedRows to,
                                               RowOf rowOf) {
    // Four vectors at a time are transposed in each group of four lanes.
    const size_t whole = kLanes < 4 ? 0 : count / 4 * 4;
    for (size_t i = 0; i < whole; i += 4) {
      Pixels a = words[i], b = words[i + 1], c = words[i + 2], d = words[i + 3];
      zip(a, c), zip(b, d), zip(a, b), zip(c, d);
      words[i] = a, words[i + 1] = b, words[i + 2] = c, words[i + 3] = d;
    }
    const auto* bytes = reinterpret_cast<const uint8_t*>(words);
    for (size_t lane = 0; lane < kLanes; lane++) {
      if (rowOf(lane) >= to.count) continue;
      uint8_t* out = to.first + rowOf(lane) * to.stride;
      const uint8_t* group = bytes + lane % 4 * sizeof(Pixels) + lane / 4 * 16;
      for (size_t i = 0; i < count; i += 16) prefetch(out + 4 * i, 4 * count + 64);
      for (size_t i = 0; i < whole; i += 4)
        std::memcpy(out + 4 * i, group + i * sizeof(Pixels), 16);
      for (size_t i = whole; i < count; i++)
        storeWord(out + 4 * i, loadWord(bytes + i * sizeof(Pixels) + 4 * lane));
    }
  }
};

struct BytesToShorts : IntegerStrip {
  static constexpr size_t kFrom = 4, kTo = 8;

  OVERPAINT_INLINE static Row read(const uint8_t* p, bool premultiplied) {
    const Pixels stored = load<4>(p), full = splat(255), alpha = alphaOf(stored);
    const Pixels a = premultiplied ? clampToAlpha(stored) : stored;
    const Pixels by = premultiplied ? full : alpha;
    return {{mulSmall(channel<0>(a), by), mulSmall(channel<1>(a), by), mulSmall(channel<2>(a), by),
             mulSmall(alpha, full)}};
  }

  OVERPAINT_INLINE static void write(const Row* rows, int32_t count, TransposedRows to) {
    Pixels words[2 * kBatch];
    for (int32_t i = 0; i < count; i++) {
      const Pixels* c = rows[i].at;
      words[2 * i] = c[0] | shiftLeft<16>(c[1]), words[2 * i + 1] = c[2] | shiftLeft<16>(c[3]);
    }
    writeTransposed(words, 2 * count, to, [](size_t lane) { return lane; });
  }
};

// Gives straight bytes, which keep the colour of a faint pixel.
struct ShortsToBytes : IntegerStrip {
  static constexpr size_t kFrom = 8, kTo = 4;

  OVERPAINT_INLINE static Row read(const uint8_t* p, bool) {
    Pixels low = load<4>(p), high = load<4>(p + sizeof(Pixels));
    unzip(low, high);
    const Pixels half = splat(0xffff);
    return {{low & half, shiftRight<16>(low), high & half, shiftRight<16>(high)}};
  }

  OVERPAINT_INLINE static void write(const Row* rows, int32_t count, TransposedRows to) {
    Pixels words[kBatch];
    for (int32_t i = 0; i < count; i++) {
      const Pixels* c = rows[i].at;
      const Floats scale = splatFloat(255) / toFloats(max(c[3], splat(1)));
      const auto straight = [&](Pixels a) { return nearest(toFloats(min(a, c[3])) * scale); };
      words[i] =
          zeroIfClear(assemble<0, 0>(straight(c[0]), straight(c[1]), straight(c[2]), div255(c[3])));
    }
    // The column that unzip left in each lane.
    writeTransposed(words, count, to, [](size_t lane) {
      return lane / 4 * 2 + lane % 2 + lane / 2 % 2 * kLanes / 2;
    });
  }
};

// Premultiplied floats. The channels are alike here, so a row is just its samples in order.
struct FloatsToFloats {
  using Row = StripRow<Doubles>;
  static constexpr size_t kColumns = kDoubleLanes, kFrom = 16, kTo = 16;

  OVERPAINT_INLINE static Doubles whole(Doubles a) {
    return a + splatDouble(0x1p52) - splatDouble(0x1p52);
  }
  OVERPAINT_INLINE static Weights<Doubles, Doubles> weightsOf(const Filter& filter) {
    const Doubles plain = splatDouble(1.0 / filter.box);
    const double a = 1 / (2 * filter.radius + 1 + 2 * filter.edge);
    return {plain, plain, splatDouble(a), splatDouble(filter.edge * a)};
  }
  OVERPAINT_INLINE static Doubles scaled(Doubles sum, Doubles by) { return whole(sum * by); }
  OVERPAINT_INLINE static Doubles weighted(Doubles inner, Doubles outer, Doubles a, Doubles b) {
    return whole(inner * a + outer * b);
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

  OVERPAINT_INLINE static void write(const Row* rows, int32_t count, TransposedRows to) {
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
    if (columns_ == Strip::kColumns) [[likely]]
      return Strip::read(p, source_.premultiplied);
    uint8_t part[Strip::kColumns * Strip::kFrom] = {};
    std::memcpy(part, p, columns_ * Strip::kFrom);
    return Strip::read(part, source_.premultiplied);
  }

  OVERPAINT_INLINE void write(const Row* rows, int32_t y, int32_t count) const {
    Strip::write(rows, count, {to_ + (y - begin_) * Strip::kTo, target_.stride, columns_});
  }

  // Hardware prefetchers do not follow a column. This fetches a quarter of what row y needs, so
  // that the requests can be spread over other work.
  OVERPAINT_INLINE void prefetchRow(int32_t y, size_t quarter) const {
    if (64 * quarter < Strip::kColumns * Strip::kFrom + 64)
      prefetch(from_, y * source_.stride + 64 * quarter);
  }

  void blur() const {
    const int32_t box = filter_.box, length = 2 * filter_.radius + 2;
    const int32_t reach = box + filter_.radius;
    const auto weights = Strip::weightsOf(filter_);
    // Each box has a ring of its last inputs, and their sum.
    Row* const rings = reinterpret_cast<Row*>(step_.scratch);
    std::memset(step_.scratch, 0, (2 * box + length) * sizeof(Row));
    Row sums[3] = {};
    int32_t plainAt = 0, extendedAt = 0;

    // Row y of the source completes row y - reach of the result.
    int32_t y = begin_ - reach;
    if (filter_.kind == Filter::Kind::kBlur) y = least(most(y, 0), begin_ + reach);
    Row rows[kBatch];
    while (y < end_ + reach) {
      const bool shows = y >= begin_ + reach;
      const int32_t count = least(kBatch, (shows ? end_ : begin_) + reach - y);
      for (int32_t i = 0; i < count; i++) rows[i] = read(y + i);
      for (int32_t done = 0, run; done < count; done += run) {
        run = least(count - done, least(box - plainAt, length - extendedAt));
        Row *first = rings + plainAt, *second = first + box, *third = rings + 2 * box + extendedAt;
        const auto slide = [&](int k) OVERPAINT_INLINE_LAMBDA {
          auto a = sums[0].at[k], b = sums[1].at[k], c = sums[2].at[k];
          for (int32_t i = 0; i < run; i++) {
            prefetchRow(y + count + done + i, k);
            auto x = rows[done + i].at[k];
            a = a + (x - first[i].at[k]), first[i].at[k] = x;
            x = Strip::scaled(a, weights.first);
            b = b + (x - second[i].at[k]), second[i].at[k] = x;
            x = Strip::scaled(b, weights.second);
            const auto leaving = third[i].at[k], inner = c - leaving;
            c = inner + x, third[i].at[k] = x;
            rows[done + i].at[k] =
                Strip::weighted(inner, x + leaving, weights.inner, weights.outer);
          }
          sums[0].at[k] = a, sums[1].at[k] = b, sums[2].at[k] = c;
        };
        slide(0), slide(1), slide(2), slide(3);
        if ((plainAt += run) == box) plainAt = 0;
        if ((extendedAt += run) == length) extendedAt = 0;
      }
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
      for (int k = 0; k < 4; k++) sum.at[k] = sum.at[k] + row.at[k], prefetchRow(y + kBatch, k);
    }
    for (int k = 0; k < 4; k++) sum.at[k] = Strip::mean(sum.at[k], most(end - first, 1));
    return sum;
  }

  const Surface &target_, &source_;
  const Step& step_;
  const Filter filter_;
  // The rows of the source whose results the step writes.
  const int32_t begin_, end_;
  // The current strip.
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
