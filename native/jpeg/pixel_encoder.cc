#include "jpeg/pixel_encoder.h"

#include "core/fault.h"

namespace overpaint::jpeg {

PixelEncoder::PixelEncoder(Output& output, bool hasAlpha)
    : output_(output),
      frame_(output.frame),
      hasAlpha_(hasAlpha),
      steps_(output.plan, output.target.runStep),
      strip_(frame_, frame_.mcusAcross()),
      canvas_(canvasFor(frame_)),
      pixels_(stripOfPixels(frame_.width, frame_.mcuHeight, memory_)) {}

void PixelEncoder::add(const Surface& rows) {
  for (int done = 0; done < rows.height;) {
    const int top = row_ * frame_.mcuHeight,
              height = std::min(frame_.mcuHeight, frame_.height - top);
    const int count = std::min(rows.height - done, height - filled_);
    convert(rowsOf(rows, done, count), rowsOf(pixels_, filled_, count), output_.target.runStep);
    done += count;
    if ((filled_ += count) == height) encodeRow(rowsOf(pixels_, 0, std::exchange(filled_, 0)));
  }
}

void PixelEncoder::encodeRow(const Surface& pixels) {
  checkCancelled(output_.cancelled);
  steps_.moveTo(row_ * frame_.mcuHeight, pixels.height);
  steps_.drawOpaque(pixels, 0, hasAlpha_);
  extendEdges(pixels);
  const PixelKernels& kernels = kernelsFor(output_.target);
  const int across = frame_.mcusAcross(), longest = kCanvasWidth / frame_.mcuWidth;
  for (int mcu = 0; mcu < across; mcu += longest) {
    moveCanvas(*canvas_, frame_, strip_, mcu, std::min(longest, across - mcu));
    kernels.encode(*canvas_, {pixelAt(pixels, mcu * frame_.mcuWidth, 0), pixels.stride});
  }
  strip_.flattenFilling(frame_, row_++);
  output_.writer->addRow(strip_);
}

// Blocks reach past the picture, and repeat its last column and row there.
void PixelEncoder::extendEdges(const Surface& pixels) const {
  const int width = frame_.mcusAcross() * frame_.mcuWidth;
  for (int y = 0; y < pixels.height; y++) {
    uint8_t* row = pixelAt(pixels, 0, y);
    for (int x = pixels.width; x < width; x++) std::memcpy(row + 4 * x, row + 4 * x - 4, 4);
  }
  for (int y = pixels.height; y < frame_.mcuHeight; y++) {
    std::memcpy(pixelAt(pixels, 0, y), pixelAt(pixels, 0, y - 1), pixels.stride);
  }
}

}  // namespace overpaint::jpeg
