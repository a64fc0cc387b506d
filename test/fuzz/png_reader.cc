// A libFuzzer target for PNG files. The scalar kernels must refuse the same files as the best ones,
// and give the same bytes for the rest.
#include <zlib.h>

#include "pass.h"
#include "png/reader.h"

namespace overpaint {
namespace {

void appendWord(std::vector<uint8_t>& file, size_t word) {
  for (int shift = 24; shift >= 0; shift -= 8) file.push_back(static_cast<uint8_t>(word >> shift));
}

// Checksums would stop nearly every mutation at the door, so an input has none. Each of its chunks
// is a length of two bytes, a type and data. One of the type "rows" is deflated into an IDAT.
std::vector<uint8_t> fileFrom(Data input) {
  std::vector<uint8_t> file = {0x89, 'P', 'N', 'G', '\r', '\n', 0x1a, '\n'};
  while (input.size() >= 6) {
    const size_t length = std::min<size_t>(input[0] << 8 | input[1], input.size() - 6);
    std::vector<uint8_t> chunk(input.begin() + 2,
                               input.begin() + 6 + static_cast<ptrdiff_t>(length));
    if (std::memcmp(chunk.data(), "rows", 4) == 0) {
      uLongf size = compressBound(length);
      chunk = {'I', 'D', 'A', 'T'};
      chunk.resize(4 + size);
      require(compress2(chunk.data() + 4, &size, input.data() + 6, length, 1) == Z_OK);
      chunk.resize(4 + size);
    }
    appendWord(file, chunk.size() - 4);
    file.insert(file.end(), chunk.begin(), chunk.end());
    appendWord(file, crc32(0, chunk.data(), static_cast<uInt>(chunk.size())));
    input = input.subspan(6 + length);
  }
  // With no spare room, which would hide a read past the end.
  return {file.begin(), file.end()};
}

void tryFile(Data file, const Choices& choices) {
  const auto format =
      attempt([&] { return Surface(png::Reader(file, png::kernelsFor("scalar")).format()); });
  if (!format || int64_t{format->width} * format->height > kMostPixels) return;
  const auto run = [&](const Target& target) {
    return attempt([&] { return runOn(file, format->width, format->height, choices, target); });
  };
  require(run(vectorTarget(choices)) == run(kScalar));
}

}  // namespace
}  // namespace overpaint

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace overpaint;
  if (size < sizeof(Choices)) return 0;
  const Choices choices = Choices::endOf({data, size});
  const std::vector<uint8_t> file = fileFrom({data, size - sizeof choices});
  tryFile(file, choices);
  if (choices.quality == 255)
    tryFile(Data(file).first(file.size() * choices.sampling / 256), choices);
  return 0;
}
