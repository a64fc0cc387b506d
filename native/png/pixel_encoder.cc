#include "png/pixel_encoder.h"

#include "png/crc.h"

namespace overpaint::png {
namespace {

constexpr size_t kBandBytes = 1 << 20, kBandsInAChunk = 8;

void appendWord(Bytes& out, uint32_t word) {
  for (int shift = 24; shift >= 0; shift -= 8) out.append({static_cast<int>(word >> shift & 255)});
}

}  // namespace

PixelEncoder::PixelEncoder(const Plan& plan, const Target& target, Options options,
                           Deflater& deflater, BufferPool& buffers, Bytes& out)
    : target_(target),
      options_(options),
      deflater_(deflater),
      out_(out),
      steps_(plan, target.runStep),
      height_(plan.target().height),
      held_(plan.target()) {
  const auto height = static_cast<size_t>(height_);
  held_.stride = held_.width * pixelBytes(held_);
  bands_ = std::min((height * held_.stride + kBandBytes - 1) / kBandBytes, height);
  held_.height = topOf(kBandsInAChunk) + 2;
  memory_ = buffers.borrow(held_.height * held_.stride);
  held_.data = memory_->data();
}

int PixelEncoder::topOf(size_t band) const {
  return static_cast<int>(std::min(band, bands_) * static_cast<size_t>(height_) / bands_);
}

void PixelEncoder::add(const Surface& rows) {
  for (int done = 0; done < rows.height;) {
    const size_t end = std::min(band_ + kBandsInAChunk, bands_);
    const int count = std::min(rows.height - done, topOf(end) - y_);
    const Surface pixels = rowsOf(held_, 1 + y_ - topOf(band_), count);
    convert(rowsOf(rows, done, count), pixels, target_.runStep);
    steps_.moveTo(y_, count);
    steps_.draw(pixels, 0);
    done += count;
    if ((y_ += count) == topOf(end)) writeChunk(end);
  }
}

void PixelEncoder::writeChunk(size_t end) {
  const bool first = band_ == 0, last = end == bands_;
  const int rows = y_ - topOf(band_);
  const size_t start = out_.size();
  out_.append({0, 0, 0, 0, 'I', 'D', 'A', 'T'});
  if (first) out_.append({0x78, 0x9c});
  const BandShape shape = {static_cast<uint32_t>(rows), static_cast<uint32_t>(held_.stride),
                           static_cast<uint32_t>(pixelBytes(held_)), false, first};
  adler_ = deflater_.deflate(
      {shape, pixelAt(held_, 0, first ? 1 : 0), end - band_, {last, options_.fast}},
      kernelsFor(target_.name), options_.threads, adler_, out_);
  if (last) appendWord(out_, adler_);
  const size_t length = out_.size() - start - 8;
  for (size_t i = 0; i < 4; i++)
    out_.data()[start + i] = static_cast<uint8_t>(length >> (24 - 8 * i));
  appendWord(out_, crc32({out_.data() + start + 4, length + 4}, 0));
  std::memcpy(held_.data, pixelAt(held_, 0, rows), held_.stride);
  band_ = end;
}

}  // namespace overpaint::png
