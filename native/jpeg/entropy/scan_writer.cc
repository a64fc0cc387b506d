#include "jpeg/entropy/scan_writer.h"

#include "jpeg/syntax/markers.h"

namespace overpaint::jpeg {

void ScanWriter::copy(const uint8_t* data, uint64_t from, uint64_t to) {
  const auto putFrom = [&](BitWriter& writer, uint64_t count) {
    const uint64_t word = swapBytes(loadWord(data + from / 8)) << (from % 8);
    writer.put(word >> 1 >> (63 - count), static_cast<unsigned>(count));
    from += count;
  };
  while (from < to) {
    BitWriter writer = bits();
    const uint64_t end = std::min<uint64_t>(to, from + (kRoom - 16) * 8);
    if (end - from >= 64) {
      // Once the writer is at a byte's start, every word is shifted alike.
      putFrom(writer, (8 - writer.count) % 8);
      const uint8_t* source = data + from / 8;
      const uint64_t words = (end - from) / 64, shift = from % 8;
      for (uint64_t i = 0; i < words; i++, source += 8, writer.next += 8) {
        const uint64_t word = swapBytes(loadWord(source)) << shift | source[8] >> (8 - shift);
        storeWord(writer.next, swapBytes(word));
      }
      from += words * 64;
    }
    while (from < end) putFrom(writer, std::min<uint64_t>(end - from, 56));
    writer_ = writer;
  }
}

void ScanWriter::restart() {
  writeMarker(kFirstRestart + restarts_);
  restarts_ = (restarts_ + 1) % 8;
}

void ScanWriter::finish() { writeMarker(kEndOfImage); }

void ScanWriter::endScan() {
  const unsigned padding = (8 - writer_.count) % 8;
  writer_.put((1u << padding) - 1, padding);
  drain();
}

void ScanWriter::writeMarker(int marker) {
  endScan();
  file_.append({0xff, marker});
}

void ScanWriter::drain() {
  const uint8_t *from = buffer_, *const end = writer_.next;
  uint8_t* to = file_.room(2 * static_cast<size_t>(end - from));
  for (copyPlain(from, end, to); from < end; copyPlain(++from, end, to)) {
    *to++ = 0xff;
    *to++ = 0;
  }
  file_.setEnd(to);
  writer_.next = buffer_;
}

}  // namespace overpaint::jpeg
