// A libFuzzer target for native/png. Whatever the pixels, zlib must inflate a band to rows that
// unfilter to them, and the scalar kernels must write the same bytes as the best ones.
// scripts/fuzz.js builds and runs it.
#include <zlib.h>

#include <algorithm>
#include <cstdlib>
#include <memory>

#include "png/band_coder.h"

namespace {

using namespace overpaint::png;
using Bytes = std::vector<uint8_t>;

#if defined(__aarch64__)
constexpr const char* kBest = "neon";
#else
constexpr const char* kBest = "avx2";
#endif

void require(bool holds) {
  if (!holds) std::abort();
}

// A short input stands for a large picture: each three bytes give a way to go on, and how far.
Bytes expand(std::span<const uint8_t> input, const BandShape& shape) {
  Bytes pixels(shape.inputBytes());
  uint32_t noise = 1;
  for (size_t at = 0, next = 0; at < pixels.size(); next += 3) {
    const auto take = [&](size_t i) -> size_t { return input[(next + i) % input.size()]; };
    const size_t way = take(0) % 4, value = take(1), count = 1 + (take(2) << take(0) / 32);
    const size_t back = way == 2 ? shape.rowBytes : (1 + value) << (take(0) / 4 % 8);
    for (const size_t end = std::min(at + count, pixels.size()); at < end; at++) {
      noise = noise * 1664525 + 1013904223;
      pixels[at] = static_cast<uint8_t>(way == 0     ? (noise >> 16) % (value + 1)
                                        : way == 1   ? value
                                        : back <= at ? pixels[at - back]
                                                     : at);
    }
  }
  return pixels;
}

int predict(int filter, int left, int above, int corner) {
  const int guess = left + above - corner;
  const int toLeft = abs(guess - left), toAbove = abs(guess - above),
            toCorner = abs(guess - corner);
  const int paeth = toLeft <= toAbove && toLeft <= toCorner ? left
                    : toAbove <= toCorner                   ? above
                                                            : corner;
  const int predictions[] = {0, left, above, (left + above) / 2, paeth};
  require(filter < 5);
  return predictions[filter];
}

void checkRows(const Bytes& lines, const BandShape& shape, Bytes pixels) {
  const size_t width = shape.rowBytes, back = shape.pixelBytes;
  if (shape.first) pixels.insert(pixels.begin(), width, 0);
  for (size_t at = 0; shape.swapsBytes && at < pixels.size(); at += 2)
    std::swap(pixels[at], pixels[at + 1]);
  for (size_t y = 0; y < shape.rows; y++) {
    const uint8_t *line = &lines[y * (width + 1)], *above = &pixels[y * width],
                  *row = above + width;
    for (size_t x = 0; x < width; x++) {
      const int guess = x < back ? predict(line[0], 0, above[x], 0)
                                 : predict(line[0], row[x - back], above[x], above[x - back]);
      require(static_cast<uint8_t>(line[1 + x] + guess) == row[x]);
    }
  }
}

Bytes inflated(std::span<const uint8_t> blocks, size_t size, bool last) {
  Bytes lines(size + 1);
  z_stream stream = {};
  require(inflateInit2(&stream, -15) == Z_OK);
  stream.next_in = const_cast<uint8_t*>(blocks.data());
  stream.avail_in = static_cast<uInt>(blocks.size());
  stream.next_out = lines.data();
  stream.avail_out = static_cast<uInt>(lines.size());
  require(inflate(&stream, Z_SYNC_FLUSH) == (last ? Z_STREAM_END : Z_OK));
  require(stream.avail_in == 0 && stream.total_out == size);
  inflateEnd(&stream);
  lines.pop_back();
  return lines;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < 5) return 0;
  const uint32_t flags = data[0], pixelBytes = 1 + data[1] % 8u;
  const uint32_t rowBytes = pixelBytes * (1 + (uint32_t{data[2]} << data[1] / 32 % 6));
  const BandShape shape = {.rows = std::min(1u + data[3], 1 + 150000 / rowBytes),
                           .rowBytes = rowBytes,
                           .pixelBytes = pixelBytes,
                           .swapsBytes = (flags & 1) != 0 && pixelBytes % 2 == 0,
                           .first = (flags & 2) != 0};
  const Request request = {.last = (flags & 4) != 0, .fast = (flags & 8) != 0};
  const Bytes pixels = expand({data + 4, size - 4}, shape);

  // The fresh coder has no spare room to hide an overrun, and the used one has stale bytes.
  static BandCoder used;
  const auto fresh = std::make_unique<BandCoder>();
  fresh->load(shape, pixels.data());
  fresh->run(kernelsFor(kBest), request);
  used.load(shape, pixels.data());
  used.run(kernelsFor("scalar"), request);
  const std::span<const uint8_t> blocks = fresh->deflated(), others = used.deflated();
  require(std::equal(blocks.begin(), blocks.end(), others.begin(), others.end()));

  const Bytes lines = inflated(blocks, size_t{shape.rows} * (rowBytes + 1), request.last);
  const uLong adler = adler32(1, lines.data(), static_cast<uInt>(lines.size()));
  require(fresh->adler() == adler && used.adler() == adler);
  checkRows(lines, shape, pixels);
  return 0;
}
