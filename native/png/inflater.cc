#include "png/inflater.h"

#include <new>
#include <string>

#include "core/fault.h"

#if defined(_WIN32)
#include <windows.h>
#else
#include <dlfcn.h>
#endif

namespace overpaint::png {
namespace {

constexpr int kOk = 0, kStreamEnd = 1, kMemoryError = -4, kNoProgress = -5;

struct Zlib {
  int (*begin)(Inflater::Stream*, const char* version, int streamBytes);
  int (*inflate)(Inflater::Stream*, int flush);
  int (*end)(Inflater::Stream*);

  bool isWhole() const { return begin && inflate && end; }
};

template <class Library>
Zlib zlibIn(Library library, const std::string& prefix) {
  const auto find = [&]<class Function>(Function& function, const char* name) {
#if defined(_WIN32)
    void* found = reinterpret_cast<void*>(GetProcAddress(library, (prefix + name).c_str()));
#else
    void* found = dlsym(library, (prefix + name).c_str());
#endif
    function = reinterpret_cast<Function>(found);
  };
  Zlib zlib;
  find(zlib.begin, "inflateInit_"), find(zlib.inflate, "inflate"), find(zlib.end, "inflateEnd");
  return zlib;
}

Zlib findZlib() {
#if defined(_WIN32)
  const HMODULE host = GetModuleHandleW(nullptr);
#else
  void* const host = RTLD_DEFAULT;
#endif
  // The second is Chromium's.
  for (const char* prefix : {"", "Cr_z_"}) {
    if (const Zlib zlib = zlibIn(host, prefix); zlib.isWhole()) return zlib;
  }
#if !defined(_WIN32)
  for (const char* name : {"/usr/lib/libz.1.dylib", "libz.so.1"}) {
    if (void* library = dlopen(name, RTLD_NOW | RTLD_LOCAL)) return zlibIn(library, "");
  }
#endif
  return {};
}

const Zlib& zlib() {
  static const Zlib found = findZlib();
  return found;
}

}  // namespace

Inflater::Inflater() {
  // zlib looks only at the version's first digit.
  const int status = zlib().isWhole() ? zlib().begin(&stream_, "1.2", sizeof stream_) : kNoProgress;
  if (status == kMemoryError) throw std::bad_alloc();
  if (status != kOk) unsupported("this runtime has no zlib for addons");
}

Inflater::~Inflater() { zlib().end(&stream_); }

void Inflater::give(std::span<const uint8_t> input) {
  stream_.input = input.data();
  stream_.inputBytes = static_cast<unsigned>(input.size());
}

size_t Inflater::inflate(std::span<uint8_t> output) {
  stream_.output = output.data();
  stream_.outputBytes = static_cast<unsigned>(output.size());
  const int status = zlib().inflate(&stream_, 0);
  if (status == kMemoryError) throw std::bad_alloc();
  if (status != kOk && status != kStreamEnd && status != kNoProgress)
    unsupported("its image data is corrupt");
  ended_ = status == kStreamEnd;
  return output.size() - stream_.outputBytes;
}

}  // namespace overpaint::png
