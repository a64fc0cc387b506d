// The memory of canvas.h, set up for a frame.
#pragma once

#include <memory>

#include "core/surface.h"
#include "jpeg/pixels/canvas.h"
#include "jpeg/strip.h"

namespace overpaint::jpeg {

inline std::unique_ptr<Canvas> canvasFor(const Frame& frame) {
  std::unique_ptr<Canvas> canvas(new Canvas);
  canvas->model = frame.model;
  canvas->height = frame.mcuHeight;
  for (size_t i = 0; i < frame.components.size(); i++) {
    const Component& component = frame.components[i];
    Plane& plane = canvas->planes[i];
    plane.shrinkX = frame.pitchX(component);
    plane.shrinkY = frame.pitchY(component);
    plane.scales = scalesOf(component.quantisers.data());
  }
  return canvas;
}

// Lays a canvas over `count` MCUs of a strip.
inline void moveCanvas(Canvas& canvas, const Frame& frame, Strip& strip, int mcu, int count) {
  canvas.width = count * frame.mcuWidth;
  for (int i = 0; i < static_cast<int>(frame.components.size()); i++) {
    for (int row = 0; row < frame.components[i].down; row++) {
      canvas.planes[i].blocks[row] = strip.row(i, row, mcu);
    }
  }
}

}  // namespace overpaint::jpeg
