#include "jpeg/patch.h"

#include "jpeg/pixels/turned_plan.h"
#include "jpeg/splice.h"
#include "jpeg/syntax/parse.h"
#include "jpeg/transcode.h"
#include "jpeg/turn.h"

namespace overpaint::jpeg {
namespace {

// Chroma at full resolution, with the only quantisers that the file has.
Frame withColor(Frame frame) {
  frame.model = ColorModel::kYCbCr;
  const Component gray = frame.components.front();
  frame.components.assign(3, gray);
  for (int i = 0; i < 3; i++) frame.components[i].id = i + 1;
  return frame;
}

}  // namespace

void patch(std::span<const uint8_t> input, Bytes& scratch, const Drawing& drawing,
           const Segments& segments, Coding coding, const std::atomic<bool>& cancelled,
           Bytes& out) {
  const File file = parse(input, scratch);
  const Surface& size = drawing.plan.target();
  checkSize(file.frame, drawing.orientation, size.width, size.height);
  const TurnedPlan turned(drawing.plan, drawing.orientation);
  const Plan& plan = turned.plan();

  out.room(input.size());
  const size_t start = out.size();
  const auto write = [&](const Frame& frame) {
    Painter painter(frame, plan, drawing.target, cancelled);
    if (coding == Coding::kProgressive || file.progressive || file.scans.size() > 1 ||
        frame.model != file.frame.model) {
      transcode(file, frame, painter, segments, coding, cancelled, out);
    } else {
      splice(file, painter, segments, out);
    }
  };
  try {
    write(file.frame);
  } catch (const NeedsColor&) {
    out.setEnd(out.data() + start);
    write(withColor(file.frame));
  }
}

}  // namespace overpaint::jpeg
