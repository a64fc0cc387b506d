#include "png/reader.h"

#include <cstring>
#include <utility>

#include "core/fault.h"
#include "png/crc.h"

namespace overpaint::png {
namespace {

enum ColorType { kGray = 0, kRgb = 2, kPalette = 3, kGrayAlpha = 4, kRgba = 6 };

constexpr size_t kSignatureBytes = 8, kFramingBytes = 12;
constexpr uint32_t kLongestSide = 1 << 24;
// zlib is much quicker with room for many rows.
constexpr size_t kInflatedBytes = 64 << 10;

constexpr uint32_t wordAt(const uint8_t* at) {
  return uint32_t{at[0]} << 24 | uint32_t{at[1]} << 16 | uint32_t{at[2]} << 8 | at[3];
}

constexpr uint32_t typeOf(const char (&name)[5]) {
  return static_cast<uint32_t>(name[0] << 24 | name[1] << 16 | name[2] << 8 | name[3]);
}

constexpr bool isAncillary(uint32_t type) { return (type & 0x20000000) != 0; }

}  // namespace

Reader::Reader(std::span<const uint8_t> file, const Kernels& kernels) : kernels_(kernels) {
  if (file.size() < kSignatureBytes) unsupported("it is cut short");
  rest_ = file.subspan(kSignatureBytes);
  Chunk chunk = nextChunk();
  if (chunk.type != typeOf("IHDR") || chunk.data.size() != 13) unsupported("its header is bad");
  readHeader(chunk.data);
  std::span<const uint8_t> palette, transparency;
  while ((chunk = nextChunk()).type != typeOf("IDAT")) {
    if (chunk.type == typeOf("PLTE") && palette.empty() && transparency.empty()) {
      palette = chunk.data;
    } else if (chunk.type == typeOf("tRNS") && transparency.empty() && !chunk.data.empty()) {
      transparency = chunk.data;
    } else if (!isAncillary(chunk.type) || chunk.type == typeOf("tRNS")) {
      unsupported("it has a chunk out of place");
    }
  }
  readColors(palette, transparency);
  inflater_.give(chunk.data);
}

Reader::Chunk Reader::nextChunk() {
  if (rest_.size() < kFramingBytes) unsupported("it is cut short");
  const size_t length = wordAt(rest_.data());
  if (length > INT32_MAX || length > rest_.size() - kFramingBytes) unsupported("it is cut short");
  const Chunk chunk = {wordAt(rest_.data() + 4), rest_.subspan(8, length)};
  const bool matters = !isAncillary(chunk.type) || chunk.type == typeOf("tRNS");
  if (matters && crc32(rest_.subspan(4, 4 + length), 0) != wordAt(rest_.data() + 8 + length)) {
    unsupported("a chunk has a wrong checksum");
  }
  rest_ = rest_.subspan(kFramingBytes + length);
  return chunk;
}

void Reader::readHeader(std::span<const uint8_t> data) {
  // For each colour type: its channels, and a bit for each depth that it may have.
  constexpr int kChannelsOf[] = {1, 0, 3, 1, 2, 0, 4}, kDepthsOf[] = {31, 0, 24, 15, 24, 0, 24};
  const uint32_t width = wordAt(data.data()), height = wordAt(data.data() + 4);
  bits_ = data[8], colorType_ = data[9], isInterlaced_ = data[12] == 1;
  if (colorType_ > kRgba || (bits_ & (bits_ - 1)) != 0 || (bits_ & kDepthsOf[colorType_]) == 0 ||
      data[10] != 0 || data[11] != 0 || data[12] > 1 || width == 0 || height == 0) {
    unsupported("its header is bad");
  }
  if (std::max(width, height) > kLongestSide) unsupported("the PNG has a side that is too long");
  channels_ = kChannelsOf[colorType_];
  format_.width = static_cast<int32_t>(width), format_.height = static_cast<int32_t>(height);
  format_.depth = bits_ == 16 ? Depth::kShort : Depth::kByte;
}

void Reader::readColors(std::span<const uint8_t> palette, std::span<const uint8_t> transparency) {
  constexpr Layout kLayouts[] = {Layout::kGray, Layout::kGrayAlpha, Layout::kRgb, Layout::kRgba};
  const bool hasClear = !transparency.empty();
  if (colorType_ == kPalette) {
    colorCount_ = palette.size() / 3;
    if (palette.size() % 3 != 0 || colorCount_ == 0 || colorCount_ > 256 ||
        transparency.size() > colorCount_) {
      unsupported("its palette is bad");
    }
    for (size_t i = 0; i < colorCount_; i++) {
      const uint8_t alpha = i < transparency.size() ? transparency[i] : 255;
      colors_[i] = {palette[3 * i], palette[3 * i + 1], palette[3 * i + 2], alpha};
    }
  } else if (hasClear) {
    bool fits = channels_ % 2 == 1 && transparency.size() == size_t{2} * channels_;
    for (size_t i = 0; fits && i < transparency.size(); i += 2) {
      fits = (transparency[i] << 8 | transparency[i + 1]) >> bits_ == 0;
    }
    if (!fits) unsupported("its transparent colour is bad");
    clear_ = transparency;
  }
  if (colorType_ == kGray && (bits_ < 8 || (bits_ == 8 && hasClear))) {
    colorCount_ = size_t{1} << bits_;
    for (size_t i = 0; i < colorCount_; i++) {
      const auto level = static_cast<uint8_t>(i * 255 / (colorCount_ - 1));
      colors_[i] = {level, level, level,
                    static_cast<uint8_t>(hasClear && i == clear_[1] ? 0 : 255)};
    }
  }
  format_.layout = kLayouts[(colorCount_ > 0 ? 2 : channels_ - 1) + (hasClear ? 1 : 0)];
}

void Reader::read(RowSink& sink, const std::atomic<bool>& cancelled) {
  if (isInterlaced_) return readInterlaced(sink, cancelled);
  std::vector<uint8_t> memory;
  const Surface strip = stripOfPixels(format_.width, std::min(kStripRows, format_.height), memory,
                                      format_.layout, format_.depth);
  beginPass(strip.width);
  for (int top = 0; top < format_.height; top += strip.height) {
    checkCancelled(cancelled);
    const Surface rows = rowsOf(strip, 0, std::min(strip.height, format_.height - top));
    for (int y = 0; y < rows.height; y++) readRow(rows.width, pixelAt(rows, 0, y));
    sink.add(rows);
  }
  checkEnd();
  sink.finish();
}

void Reader::readInterlaced(RowSink& sink, const std::atomic<bool>& cancelled) {
  struct Pass {
    int left, top, stepX, stepY;
  };
  constexpr Pass kAdam7[] = {{0, 0, 8, 8}, {4, 0, 8, 8}, {0, 4, 4, 8}, {2, 0, 4, 4},
                             {0, 2, 2, 4}, {1, 0, 2, 2}, {0, 1, 1, 2}};
  std::vector<uint8_t> wholeMemory, lineMemory;
  const Surface whole =
      stripOfPixels(format_.width, format_.height, wholeMemory, format_.layout, format_.depth);
  const Surface line = stripOfPixels(format_.width, 1, lineMemory, format_.layout, format_.depth);
  const size_t bytes = pixelBytes(whole);
  for (const auto [left, top, stepX, stepY] : kAdam7) {
    const int width = divideUp(whole.width - left, stepX);
    if (width <= 0) continue;
    beginPass(width);
    for (int y = top; y < whole.height; y += stepY) {
      checkCancelled(cancelled);
      readRow(width, line.data);
      uint8_t* to = pixelAt(whole, left, y);
      for (int x = 0; x < width; x++)
        std::memcpy(to + x * stepX * bytes, line.data + x * bytes, bytes);
    }
  }
  checkEnd();
  for (int top = 0; top < whole.height; top += kStripRows) {
    checkCancelled(cancelled);
    sink.add(rowsOf(whole, top, std::min(kStripRows, whole.height - top)));
  }
  sink.finish();
}

void Reader::beginPass(int width) {
  rowBytes_ = (static_cast<size_t>(width) * channels_ * bits_ + 7) / 8;
  for (auto* line : {&row_, &above_}) line->assign(rowBytes_ + kOverread, 0);
  inflated_.resize(std::max(inflated_.size(), rowBytes_ + 1 + kInflatedBytes + kOverread));
}

void Reader::readRow(int width, uint8_t* pixels) {
  if (end_ - next_ <= rowBytes_) {
    std::memmove(inflated_.data(), inflated_.data() + next_, end_ - next_);
    end_ -= std::exchange(next_, 0);
    while (end_ <= rowBytes_) {
      if (inflater_.hasEnded()) unsupported("its image data ends early");
      end_ += inflate(std::span(inflated_).subspan(end_, inflated_.size() - kOverread - end_));
    }
  }
  const uint8_t* line = inflated_.data() + next_;
  next_ += rowBytes_ + 1;
  if (line[0] > static_cast<uint8_t>(Filter::kPaeth)) unsupported("its image data is corrupt");
  const auto step = static_cast<size_t>(std::max(channels_ * bits_ / 8, 1));
  std::swap(row_, above_);
  kernels_.unfilterRow(static_cast<Filter>(line[0]), {line + 1, above_.data(), rowBytes_, step},
                       row_.data());
  widen(row_.data(), width, pixels);
}

size_t Reader::inflate(std::span<uint8_t> output) {
  const size_t count = inflater_.inflate(output);
  if (count > 0 || inflater_.hasEnded()) return count;
  const Chunk chunk = nextChunk();
  if (!inflater_.needsInput() || chunk.type != typeOf("IDAT"))
    unsupported("its image data ends early");
  inflater_.give(chunk.data);
  return 0;
}

// The stream's checksum comes after its last row.
void Reader::checkEnd() {
  while (next_ == end_ && !inflater_.hasEnded()) end_ += inflate(std::span(inflated_).first(1));
  if (next_ != end_) unsupported("it has too much image data");
  while (nextChunk().type != typeOf("IEND")) continue;
}

void Reader::widen(const uint8_t* row, int width, uint8_t* pixels) const {
  const size_t bytes = pixelBytes(format_), count = static_cast<size_t>(width);
  if (colorCount_ > 0) {
    const unsigned bits = static_cast<unsigned>(bits_), mask = (1u << bits) - 1;
    unsigned highest = 0;
    for (size_t x = 0, bit = 0; x < count; x++, bit += bits) {
      const unsigned index = row[bit / 8] >> (8 - bits - bit % 8) & mask;
      highest = std::max(highest, index);
      // Without alpha, the next pixel or the row's slack takes the fourth byte.
      std::memcpy(pixels + x * bytes, colors_[index].data(), 4);
    }
    if (highest >= colorCount_) unsupported("a pixel is not in its palette");
    return;
  }
  if (clear_.empty()) {
    std::memcpy(pixels, row, count * bytes);
  } else {
    const size_t sample = static_cast<size_t>(bits_ / 8), stored = bytes - sample;
    // Grey of 8 bits has a palette, so three bytes are the only short form.
    const uint8_t bytesOfKey[] = {clear_[1], clear_[clear_.size() / 2], clear_.back()};
    const uint8_t* key = sample == 2 ? clear_.data() : bytesOfKey;
    for (size_t x = 0; x < count; x++, row += stored) {
      std::memcpy(pixels + x * bytes, row, stored);
      std::memset(pixels + x * bytes + stored, std::memcmp(row, key, stored) == 0 ? 0 : 255,
                  sample);
    }
  }
  for (size_t at = 0; bits_ == 16 && at < count * bytes; at += 2)
    std::swap(pixels[at], pixels[at + 1]);
}

}  // namespace overpaint::png
