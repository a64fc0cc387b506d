#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/bytes.h"

namespace overpaint::jpeg {

// Appends the scan at `at` to `out` without its stuffed zeros and restart markers, and moves `at`
// to the marker that ends it. Gives the bounds in `out` of its restart intervals, of which there
// must be `intervals`.
std::vector<size_t> unstuff(std::span<const uint8_t> file, size_t& at, size_t intervals,
                            Bytes& out);

}  // namespace overpaint::jpeg
