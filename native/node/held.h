// Bytes that stay in the addon's memory, and that JavaScript knows only by a handle.
#pragma once

#include <napi.h>

#include <span>
#include <vector>

#include "core/buffer_pool.h"
#include "node/work.h"

namespace overpaint {

// A `Part` of lib/storage/content.ts: a handle, or a Buffer if the bytes are very few.
napi_value toPart(napi_env env, SharedBytes bytes);

// Lets go of a handle's bytes. A work that has started keeps them until it ends.
void releasePart(napi_env env, napi_value part);

// Work on a list of parts.
class PartsWork : public Work {
 protected:
  PartsWork(napi_env env, napi_value list);

  std::vector<std::span<const uint8_t>> parts_;

 private:
  std::vector<SharedBytes> held_;
};

}  // namespace overpaint
