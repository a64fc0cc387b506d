#include "jpeg/pixels/painter.h"

#include <algorithm>
#include <cstring>
#include <iterator>

#include "core/fault.h"

namespace overpaint::jpeg {
namespace {

// Whether a step fills its whole rectangle with one colour, whatever lies below.
bool isSolidBox(const Step& step) {
  const Surface& source = *step.source;
  if (step.mask || step.transform || step.opacity < 1) return false;
  if (source.width > 1 || source.height > 1 || source.depth != Depth::kByte) return false;
  if (step.op == Operator::kClear || step.op == Operator::kCopy) return true;
  const int alpha = channelsOf(source).a;
  return step.op == Operator::kSourceOver && (alpha < 0 || source.data[alpha] == 255);
}

}  // namespace

Painter::Painter(const Frame& frame, const Plan& plan, const Target& target,
                 const std::atomic<bool>& cancelled)
    : frame_(frame),
      steps_(plan, target.runStep),
      kernels_(kernelsFor(target)),
      cancelled_(cancelled),
      coverage_(frame),
      canvas_(canvasFor(frame)) {}

std::span<const Run> Painter::beginRow(int row) {
  checkCancelled(cancelled_);
  top_ = row * frame_.mcuHeight;
  const std::span<const Step> steps = steps_.moveTo(top_, frame_.mcuHeight);
  boxes_.clear();
  std::copy_if(steps.begin(), steps.end(), std::back_inserter(boxes_), isSolidBox);
  return coverage_.runsUnder(steps, longestRun());
}

void Painter::paint(Strip& strip, int mcu, Run run) {
  Canvas& canvas = *canvas_;
  moveCanvas(canvas, frame_, strip, mcu, run.count);
  const int left = run.first * frame_.mcuWidth;
  const int width = std::min(canvas.width, frame_.width - left);
  const int height = std::min(canvas.height, frame_.height - top_);
  const bool hides = findHidden(left, width, height);
  if (hides) clearHiddenBlocks();
  kernels_.decode(canvas);
  // A drawn pixel is opaque and so differs from 0. It then counts as changed even if it is not.
  for (int y = 0; hides && y < canvas.height; y++) {
    for (int x = 0, end = canvas.width; x < end; x++) {
      canvas.before[y][x] = hidden_[y][x] ? 0 : canvas.before[y][x];
    }
  }

  auto* pixels = reinterpret_cast<uint8_t*>(canvas.after);
  steps_.drawOpaque({pixels, sizeof(PixelRow), width, height, Layout::kRgba, Depth::kByte, false},
                    left);
  extendEdges(width, height);
  if (frame_.model == ColorModel::kGray && hasColor()) throw NeedsColor{};
  kernels_.encodeChanges(canvas);
}

// A box that touches the picture's right or bottom edge also hides what the blocks hold beyond it.
bool Painter::findHidden(int left, int width, int height) {
  const Canvas& canvas = *canvas_;
  bool found = false;
  for (const Step& box : boxes_) {
    const int from = std::max(box.x - left, 0), to = std::min(box.x + box.width - left, width);
    if (from >= to) continue;
    if (!found) std::memset(hidden_, 0, sizeof hidden_);
    found = true;
    const int bottom = box.y + box.height < height ? box.y + box.height : canvas.height;
    for (int y = box.y; y < bottom; y++) {
      std::fill(hidden_[y] + from, hidden_[y] + (to < width ? to : canvas.width), 1);
    }
  }
  return found;
}

void Painter::clearHiddenBlocks() {
  Canvas& canvas = *canvas_;
  for (size_t i = 0; i < frame_.components.size(); i++) {
    const Plane& plane = canvas.planes[i];
    const int across = 8 * plane.shrinkX, down = 8 * plane.shrinkY;
    for (int top = 0; top < canvas.height; top += down) {
      uint8_t columns[kCanvasWidth];
      std::fill_n(columns, kCanvasWidth, 1);
      for (int y = top; y < top + down; y++) {
        for (int x = 0; x < kCanvasWidth; x++) columns[x] &= hidden_[y][x];
      }
      for (int x = 0; x < canvas.width; x += across) {
        if (std::count(columns + x, columns + x + across, 1) < across) continue;
        clear(plane.blocks[top / down][x / across]);
      }
    }
  }
}

// Blocks reach past the picture's edges. What lies there follows an edge pixel that changed, or
// it would ring into view, and keep a trace of what the mark covers.
void Painter::extendEdges(int width, int height) {
  Canvas& canvas = *canvas_;
  const auto follow = [&](int x, int y, int fromX, int fromY) {
    const uint32_t pixel = canvas.after[fromY][fromX];
    if (pixel != canvas.before[fromY][fromX]) canvas.after[y][x] = pixel;
  };
  for (int y = 0; y < canvas.height; y++) {
    for (int x = y < height ? width : 0; x < canvas.width; x++) {
      follow(x, y, std::min(x, width - 1), std::min(y, height - 1));
    }
  }
}

// One level between channels is the rounding of a colour conversion, not colour.
bool Painter::hasColor() const {
  const Canvas& canvas = *canvas_;
  unsigned found = 0;
  for (int y = 0; y < canvas.height; y++) {
    for (int x = 0; x < canvas.width; x++) {
      const uint32_t pixel = canvas.after[y][x], green = pixel >> 8 & 255;
      found |= ((pixel & 255) - green + 1 > 2) | ((pixel >> 16 & 255) - green + 1 > 2);
    }
  }
  return found != 0;
}

}  // namespace overpaint::jpeg
