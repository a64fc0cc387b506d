#include "jpeg/transcode.h"

#include "jpeg/block_rows.h"
#include "jpeg/entropy/file_writer.h"

namespace overpaint::jpeg {

void transcode(const File& file, const Frame& frame, Painter& painter, const Segments& segments,
               Coding coding, const std::atomic<bool>& cancelled, Bytes& out) {
  BlockRows rows(file, file.frame.allMcus(), cancelled);
  Strip strip(frame, frame.mcusAcross());
  const auto writer = FileWriter::create(frame, segments, coding, painter.kernels(), out);
  for (int row = 0; row < frame.mcusDown(); row++) {
    if (frame.model != file.frame.model) strip.clear();
    rows.read(strip);
    for (const Run& run : painter.beginRow(row)) painter.paint(strip, run.first, run);
    writer->addRow(strip);
  }
  writer->finish();
}

}  // namespace overpaint::jpeg
