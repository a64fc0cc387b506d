#pragma once

#include <atomic>
#include <memory>

#include "core/plan.h"
#include "core/row_steps.h"
#include "jpeg/pixels/coverage.h"
#include "jpeg/pixels/frame_canvas.h"
#include "targets/targets.h"

namespace overpaint::jpeg {

// Thrown when a step puts colour on a grey frame.
struct NeedsColor {};

// Applies a plan to blocks, one run of MCUs at a time. It adds what changes to the old
// coefficients, which leaves a residue of them: their rounding, and whatever lay beyond black or
// white. Under a solid box, which is how secrets are hidden, nothing of them is used.
class Painter {
 public:
  Painter(const Frame& frame, const Plan& plan, const Target& target,
          const std::atomic<bool>& cancelled);

  const PixelKernels& kernels() const { return kernels_; }
  int longestRun() const { return kCanvasWidth / frame_.mcuWidth; }

  // Moves to a row of MCUs, and gives those that need painting, from the left.
  std::span<const Run> beginRow(int row);

  // Paints one of the row's runs, whose first MCU is at index `mcu` of the strip.
  void paint(Strip& strip, int mcu, Run run);

 private:
  bool findHidden(int left, int width, int height);
  void clearHiddenBlocks();
  void extendEdges(int width, int height);
  bool hasColor() const;

  const Frame& frame_;
  RowSteps steps_;
  const PixelKernels& kernels_;
  const std::atomic<bool>& cancelled_;
  Coverage coverage_;
  std::unique_ptr<Canvas> canvas_;
  int top_ = 0;
  std::vector<Step> boxes_;  // The row's solid boxes.
  // For each pixel of the canvas, whether one of them covers it.
  uint8_t hidden_[kCanvasHeight][kCanvasWidth];
};

}  // namespace overpaint::jpeg
