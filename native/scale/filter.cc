#include "scale/filter.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

namespace overpaint::scale {
namespace {

constexpr int kLobes = 3;
// Between this many points to a lobe, a straight line is within 10⁻⁶ of the curve.
constexpr int kPoints = 1024;

// sin(πx) / πx for x ≥ 0. The sine is a series, since no two C libraries round theirs alike.
double sinc(double x) {
  if (x == 0) return 1;
  const int whole = static_cast<int>(x + 0.5);
  const double angle = (x - whole) * std::numbers::pi;
  double term = angle, sine = 0;
  for (int n = 2; n < 20; n += 2) {
    sine += term;
    term *= -angle * angle / (n * (n + 1));
  }
  return (whole % 2 ? -sine : sine) / (std::numbers::pi * x);
}

struct Lanczos {
  Lanczos() {
    for (int i = 0; i < kLobes * kPoints; i++) {
      const double x = static_cast<double>(i) / kPoints;
      points[i] = static_cast<float>(sinc(x) * sinc(x / kLobes));
    }
  }

  double at(double x) const {
    const double place = std::min(std::abs(x), double{kLobes}) * kPoints;
    const int i = static_cast<int>(place);
    return points[i] + (points[i + 1] - points[i]) * (place - i);
  }

  std::array<float, kLobes * kPoints + 2> points{};
};

}  // namespace

Grid pixelGrid(const Axis& axis) {
  Grid grid = {std::vector<int>(static_cast<size_t>(axis.length) + 1)};
  std::iota(grid.edges.begin(), grid.edges.end(), axis.start);
  return grid;
}

Filter::Filter(const Axis& axis, const Grid& grid, int pitch, int outputs, bool padsStart) {
  static const Lanczos lanczos;
  const auto edge = [&](int i) { return std::clamp(grid.edges[i] - axis.start, 0, axis.length); };
  const auto centre = [&](int i) { return 0.5 * (edge(i) + edge(i + 1)); };
  int first = 0, last = static_cast<int>(grid.edges.size()) - 2;
  while (edge(first + 1) == 0) first++;
  while (edge(last) == axis.length) last--;

  const double step = static_cast<double>(axis.length) / axis.scaled;
  const double lobe = std::max<double>(step * pitch, grid.pitch), reach = kLobes * lobe;
  const bool picks = axis.nearest || (axis.scaled == axis.length && lobe == 1);
  const double perLobe = 1 / lobe;
  windows_.reserve(outputs);
  const int lead = padsStart ? divideUp(axis.count, pitch) * pitch - axis.count : 0;
  for (int from = -lead, end = first; from < axis.count; from += pitch) {
    // In whole numbers first, so that a point on the border of two pixels is found exactly.
    const int64_t halves =
        int64_t{2} * axis.first + std::max(from, 0) + std::min(from + pitch, axis.count);
    const double point = static_cast<double>(halves * axis.length) / (2.0 * axis.scaled);
    const size_t start = weights_.size();
    if (picks) {
      while (first < last && edge(first + 1) <= point) first++;
      windows_.push_back({first, 1, start});
      weights_.push_back(1);
      continue;
    }
    while (first < last && centre(first) <= point - reach) first++;
    end = std::max(end, first + 1);
    while (end <= last && centre(end) < point + reach) end++;
    windows_.push_back({first, end - first, start});
    weights_.resize(start + static_cast<size_t>(end - first));
    const std::span weights = std::span(weights_).subspan(start);
    double sum = 0;
    for (int i = first; i < end; i++) {
      const double weight = lanczos.at((centre(i) - point) * perLobe) * (edge(i + 1) - edge(i));
      sum += weights[i - first] = static_cast<float>(weight);
    }
    const double share = 1 / sum;
    for (float& weight : weights) weight = static_cast<float>(weight * share);
  }
  const Window repeated = padsStart ? windows_.front() : windows_.back();
  windows_.insert(padsStart ? windows_.begin() : windows_.end(), outputs - windows_.size(),
                  repeated);
}

}  // namespace overpaint::scale
