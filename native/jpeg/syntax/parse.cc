#include "jpeg/syntax/parse.h"

#include <optional>

#include "core/fault.h"
#include "jpeg/entropy/tables.h"
#include "jpeg/syntax/markers.h"
#include "jpeg/syntax/unstuff.h"

namespace overpaint::jpeg {
namespace {

// Encoders write about ten. Each costs a pass over the picture, however few bytes it has.
constexpr size_t kMostScans = 100;
// ScanCursor looks at the two bytes before the end of the codes.
constexpr size_t kReadBehind = 2;
constexpr int kUnseen = -1;
// While any of these first coefficients lacks bits, decoders smooth the blocks to hide it.
constexpr int kSmoothed = 10;

class Fields {
 public:
  explicit Fields(std::span<const uint8_t> body) : rest_(body) {}

  bool empty() const { return rest_.empty(); }

  int byte() {
    if (empty()) damaged("a header is too short");
    const int value = rest_.front();
    rest_ = rest_.subspan(1);
    return value;
  }

  int word() {
    const int high = byte();
    return high << 8 | byte();
  }

  std::pair<int, int> halves() {
    const int both = byte();
    return {both >> 4, both & 15};
  }

 private:
  std::span<const uint8_t> rest_;
};

int checkSlot(int slot) {
  if (slot >= kTableSlots) damaged("a table has a bad number");
  return slot;
}

class Parser {
 public:
  Parser(std::span<const uint8_t> bytes, Bytes& data) : bytes_(bytes), data_(data) {
    for (auto& bits : lowestBit_) bits.fill(kUnseen);
    // Frames of a video leave the standard tables out.
    for (int slot = 0; slot < 2; slot++) {
      huffman_[0][slot] = standardDcTable(slot);
      huffman_[1][slot] = standardAcTable(slot);
    }
  }

  File run() {
    if (bytes_.size() < 2 || bytes_[0] != 0xff || bytes_[1] != kStartOfImage) {
      damaged("it does not start as a JPEG does");
    }
    // What follows the last bit of the picture is never looked at.
    while (!isKnown(64)) {
      const int marker = nextMarker();
      if (marker == kEndOfImage) {
        checkEarlyEnd();
        break;
      }
      if (!isRestart(marker) && marker != kTemporary) read({marker, nextBody()});
    }
    return std::move(file_);
  }

 private:
  // Whether the first `count` coefficients of every component have all their bits.
  bool isKnown(int count) const {
    for (size_t i = 0; i < file_.frame.components.size(); i++) {
      const auto first = lowestBit_[i].begin();
      if (std::any_of(first, first + count, [](int bit) { return bit != 0; })) return false;
    }
    return !file_.scans.empty();
  }

  void checkEarlyEnd() const {
    if (!file_.progressive || file_.scans.empty()) damaged("a scan is missing");
    if (!isKnown(kSmoothed)) unsupported("the JPEG's progression is unfinished");
  }

  // Skips stray bytes, which some cameras leave between segments.
  int nextMarker() {
    for (; at_ + 1 < bytes_.size(); at_++) {
      const int marker = bytes_[at_ + 1];
      if (bytes_[at_] != 0xff || marker == 0xff || marker == 0) continue;
      at_ += 2;
      return marker;
    }
    damaged("it is cut short");
  }

  std::span<const uint8_t> nextBody() {
    const size_t left = bytes_.size() - at_;
    if (left < 2) damaged("it is cut short");
    const auto length = static_cast<size_t>(std::max(Fields(bytes_.subspan(at_)).word(), 2));
    if (length > left) damaged("it is cut short");
    at_ += length;
    return bytes_.subspan(at_ - length + 2, length - 2);
  }

  void read(const Segment& segment) {
    const int marker = segment.marker;
    Fields fields(segment.body);
    if (marker == kHuffmanTables) {
      while (!fields.empty()) readHuffmanTable(fields);
    } else if (marker == kQuantiserTables) {
      while (!fields.empty()) readQuantisers(fields);
    } else if (marker == kRestartInterval) {
      restartInterval_ = fields.word();
    } else if (marker == kStartOfScan) {
      readScan(fields);
    } else if (marker >= kBaselineFrame && marker <= kProgressiveFrame) {
      file_.progressive = marker == kProgressiveFrame;
      readFrame(fields);
    } else if (marker >= kBaselineFrame && marker <= kLastFrame) {
      if (!file_.scans.empty()) damaged("it has a stray marker");
      unsupported(marker >= kArithmeticFrame ? "the JPEG is arithmetic-coded"
                                             : "the JPEG is lossless or hierarchical");
    } else if (segment.isJfif()) {
      jfif_ = true;
    } else if (segment.isAdobe()) {
      adobeRgb_ = segment.isAdobeRgb();
    } else if ((marker < kApp0 || marker > kApp15) && marker != kComment && marker != kLineCount) {
      damaged("it has a stray marker");
    }
  }

  void readHuffmanTable(Fields& fields) {
    const auto [kind, slot] = fields.halves();
    if (kind > 1) damaged("a table has a bad number");
    HuffmanTable table;
    size_t total = 0;
    for (int length = 1; length <= 16; length++) {
      total += table.counts[length] = static_cast<uint8_t>(fields.byte());
    }
    if (total > 256) damaged("a Huffman table is too long");
    table.symbols.resize(total);
    for (uint8_t& symbol : table.symbols) symbol = static_cast<uint8_t>(fields.byte());
    huffman_[kind][checkSlot(slot)] = std::move(table);
  }

  void readQuantisers(Fields& fields) {
    const auto [wide, slot] = fields.halves();
    for (uint16_t& quantiser : quantisers_[checkSlot(slot)].emplace()) {
      quantiser = static_cast<uint16_t>(wide ? fields.word() : fields.byte());
    }
  }

  void readFrame(Fields& fields) {
    Frame& frame = file_.frame;
    if (!frame.components.empty()) damaged("it has two frames");
    if (fields.byte() != 8) unsupported("the JPEG has more than 8 bits a sample");
    frame.height = fields.word();
    frame.width = fields.word();
    const int count = fields.byte();
    if (frame.width == 0 || count == 0) damaged("its frame is empty");
    if (frame.height == 0) unsupported("the JPEG states its height after its pixels");
    if (count == 4) unsupported("the JPEG is CMYK");
    if (count != 1 && count != 3) unsupported("the JPEG is neither grey nor of three colours");
    for (int i = 0; i < count; i++) {
      const int id = fields.byte();
      auto [across, down] = fields.halves();
      if (across < 1 || across > 4 || down < 1 || down > 4) damaged("its sampling is bad");
      if (count == 1) frame.graySampling = std::exchange(across, 1) << 4 | std::exchange(down, 1);
      frame.components.push_back({id, across, down, checkSlot(fields.byte())});
      frame.mcuWidth = std::max(frame.mcuWidth, 8 * across);
      frame.mcuHeight = std::max(frame.mcuHeight, 8 * down);
    }
    int blocks = 0;
    bool whole = true;
    for (const Component& each : frame.components) {
      blocks += each.across * each.down;
      whole &= frame.mcuWidth / 8 % each.across == 0 && frame.mcuHeight / 8 % each.down == 0;
    }
    if (blocks > kMostMcuBlocks || !whole) unsupported("the JPEG's sampling is unusual");
  }

  // As libjpeg decides it.
  ColorModel colorModel() const {
    const std::vector<Component>& all = file_.frame.components;
    if (all.size() == 1) return ColorModel::kGray;
    const bool named = all[0].id == 'R' && all[1].id == 'G' && all[2].id == 'B';
    return !jfif_ && adobeRgb_.value_or(named) ? ColorModel::kRgb : ColorModel::kYCbCr;
  }

  void readScan(Fields& fields) {
    Frame& frame = file_.frame;
    if (frame.components.empty()) damaged("a scan comes before the frame");
    if (file_.scans.size() == kMostScans) unsupported("the JPEG has more than 100 scans");
    if (file_.scans.empty()) frame.model = colorModel();

    Scan scan;
    scan.restartInterval = restartInterval_;
    const int count = fields.byte();
    if (count == 0) damaged("a scan has no component");
    for (int i = 0; i < count; i++) {
      const int index = componentIndex(fields.byte(), scan);
      const auto [dcSlot, acSlot] = fields.halves();
      scan.components.push_back({index, dcSlot, acSlot, {}, {}});
    }
    // A sequential scan has every coefficient, whatever its header says.
    if (file_.progressive) readBand(fields, scan);
    for (ScanComponent& part : scan.components) {
      if (scan.first == 0 && !scan.refines) part.dc = huffmanTable(0, part.dcSlot);
      if (scan.last > 0) part.ac = huffmanTable(1, part.acSlot);
      advance(part.index, scan);
    }

    const Component& only = frame.components[scan.components.front().index];
    const int mcus = count > 1 ? frame.mcusAcross() * frame.mcusDown()
                               : frame.blocksAcross(only) * frame.blocksDown(only);
    const int intervals = restartInterval_ ? divideUp(mcus, restartInterval_) : 1;
    scan.bounds = unstuff(bytes_, at_, intervals, data_);
    file_.scans.push_back(std::move(scan));
  }

  // Some encoders give every component the same id, so one that the scan has already is passed.
  int componentIndex(int id, const Scan& scan) const {
    for (int i = 0; i < static_cast<int>(file_.frame.components.size()); i++) {
      const auto isIt = [i](const ScanComponent& part) { return part.index == i; };
      if (file_.frame.components[i].id == id &&
          std::none_of(scan.components.begin(), scan.components.end(), isIt)) {
        return i;
      }
    }
    damaged("a scan names an unknown component");
  }

  static void readBand(Fields& fields, Scan& scan) {
    scan.first = fields.byte();
    scan.last = fields.byte();
    const auto [highBit, lowBit] = fields.halves();
    scan.lowBit = lowBit;
    scan.refines = highBit != 0;
    const bool band =
        scan.first == 0 ? scan.last == 0
                        : scan.first <= scan.last && scan.last < 64 && scan.components.size() == 1;
    if (!band || lowBit > 13 || (scan.refines && highBit != lowBit + 1)) {
      damaged("a scan's header is bad");
    }
  }

  const HuffmanTable& huffmanTable(int kind, int slot) const {
    const std::optional<HuffmanTable>& table = huffman_[kind][checkSlot(slot)];
    if (!table) damaged("a Huffman table is missing");
    const auto isTooWide = [](int size) { return size > 15; };
    if (!codesFit(*table) ||
        (kind == 0 && std::any_of(table->symbols.begin(), table->symbols.end(), isTooWide))) {
      damaged("a Huffman table is bad");
    }
    return *table;
  }

  // Notes which bits of a component the scan brings. They must be the next ones due.
  void advance(int index, const Scan& scan) {
    std::array<int, 64>& lowest = lowestBit_[index];
    if (lowest[0] == kUnseen) {
      if (scan.first > 0) damaged("its scans are out of order");
      Component& component = file_.frame.components[index];
      const std::optional<Quantisers>& table = quantisers_[component.quantiserSlot];
      if (!table) damaged("a quantisation table is missing");
      if (std::count(table->begin(), table->end(), 0) > 0) {
        unsupported("the JPEG has a quantiser of zero");
      }
      component.quantisers = *table;
    }
    for (int k = scan.first; k <= scan.last; k++) {
      const int due = scan.refines ? scan.lowBit + 1 : kUnseen;
      if (std::exchange(lowest[k], scan.lowBit) != due) damaged("its scans are out of order");
    }
  }

  std::span<const uint8_t> bytes_;
  Bytes& data_;
  size_t at_ = 2;
  File file_;
  std::optional<HuffmanTable> huffman_[2][kTableSlots];
  std::optional<Quantisers> quantisers_[kTableSlots];
  int restartInterval_ = 0;
  bool jfif_ = false;
  std::optional<bool> adobeRgb_;
  std::array<int, 64> lowestBit_[kMostComponents];
};

}  // namespace

File parse(std::span<const uint8_t> bytes, Bytes& scratch) {
  scratch.clear();
  scratch.reserve(bytes.size() + kReadAhead + kReadBehind);
  std::memset(scratch.data(), 0xff, kReadBehind);
  scratch.setEnd(scratch.data() + kReadBehind);
  File file = Parser(bytes, scratch).run();
  std::memset(scratch.room(kReadAhead), 0, kReadAhead);
  file.data = scratch.data();
  return file;
}

}  // namespace overpaint::jpeg
