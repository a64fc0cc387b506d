// A file read or written in one trip to another thread, where Node takes five or more. Only the
// ordinary case is here. On any trouble nothing is left behind, and JavaScript does the same
// through Node, which knows Electron's archives, Windows and the words for each error.
#include "node/job_exports.h"

#if defined(_WIN32)

void overpaint::exportFiles(Napi::Env, Napi::Object) {}

#else

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cmath>
#include <cstdio>
#include <mutex>
#include <shared_mutex>
#include <string>

#include "node/guarded.h"
#include "node/held.h"

namespace overpaint {
namespace {

// Linux and macOS move less than 2 GiB in one call.
constexpr size_t kLongestTransfer = 1 << 30;

std::string pathFrom(Napi::Value value) {
  if (!value.IsString()) refuse("expected a path");
  std::string path = value.As<Napi::String>();
  if (path.find('\0') != std::string::npos) refuse("expected a path");
  return path;
}

// The bytes that `call` moved before the end or `size`, or -1.
template <class Byte, class Call>
int64_t transfer(Call call, int file, Byte* data, size_t size) {
  size_t done = 0;
  while (done < size) {
    const ssize_t count = call(file, data + done, std::min(size - done, kLongestTransfer));
    if (count == 0) break;
    if (count < 0 && errno != EINTR) return -1;
    if (count > 0) done += static_cast<size_t>(count);
  }
  return static_cast<int64_t>(done);
}

class Reading : public Work {
 public:
  explicit Reading(const Napi::CallbackInfo& info)
      : Work(info.Env()), path_(pathFrom(info[0])), into_(keepMemory(info[1])) {}

 private:
  void execute() override {
    const int file = open(path_.c_str(), O_RDONLY | O_CLOEXEC);
    if (file < 0) return;
    count_ = transfer(read, file, into_.data, into_.bytes);
    close(file);
  }

  napi_value result() override { return numberValue(env_, static_cast<double>(count_)); }

  std::string path_;
  Memory into_;
  int64_t count_ = -1;
};

bool flush(int file) {
#if defined(__APPLE__)
  return fcntl(file, F_FULLFSYNC) == 0 || fsync(file) == 0;
#else
  return fdatasync(file) == 0;
#endif
}

// Held by each write. The process waits for them as it exits, and lets no more begin, since one
// that was cut off would leave its temporary file.
struct WriteGuard {
  ~WriteGuard() { mutex->lock(); }

  std::shared_mutex* const mutex = new std::shared_mutex;
} guard;

// It mirrors writeWithNode in lib/storage/atomic-write.ts, which gives the reason for each step.
class Writing : public PartsWork {
 public:
  explicit Writing(const Napi::CallbackInfo& info)
      : PartsWork(info.Env(), info[0]),
        temporary_(pathFrom(info[1])),
        path_(pathFrom(info[2])),
        renames_(wholeNumber(info[3], 0, 1, "the flag is bad") == 1) {
    if (info[4].IsUndefined()) return;
    const double seconds = info[4].IsNumber() ? info[4].As<Napi::Number>().DoubleValue() : NAN;
    if (!(std::abs(seconds) < 1e15)) refuse("the time is bad");
    // Whole microseconds, as libuv stores them.
    const double whole = std::floor(seconds);
    modified_ = {static_cast<time_t>(whole), static_cast<long>((seconds - whole) * 1e6) * 1000};
  }

 private:
  void execute() override {
    const std::shared_lock lock(*guard.mutex);
    struct stat previous;
    const bool replaces = stat(path_.c_str(), &previous) == 0;
    if (replaces && !S_ISREG(previous.st_mode)) return;
    const int file = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file < 0) return;
    if (replaces) keepAccess(file, previous);
    const bool filled = fill(file) && (!replaces || flush(file));
    if (modified_) {
      const timespec times[] = {{0, UTIME_NOW}, *modified_};
      futimens(file, times);
    }
    written_ = close(file) == 0 && filled &&
               (!renames_ || std::rename(temporary_.c_str(), path_.c_str()) == 0);
    if (!written_) unlink(temporary_.c_str());
  }

  static bool keepAccess(int file, const struct stat& previous) {
    fchmod(file, previous.st_mode & 0777);
    return fchown(file, previous.st_uid, previous.st_gid) == 0 ||
           fchown(file, static_cast<uid_t>(-1), previous.st_gid) == 0;
  }

  bool fill(int file) const {
    return std::all_of(parts_.begin(), parts_.end(), [file](std::span<const uint8_t> part) {
      return transfer(write, file, part.data(), part.size()) == static_cast<int64_t>(part.size());
    });
  }

  napi_value result() override { return numberValue(env_, written_ ? 1 : 0); }

  std::string temporary_, path_;
  bool renames_;
  std::optional<timespec> modified_;
  bool written_ = false;
};

}  // namespace

void exportFiles(Napi::Env env, Napi::Object exports) {
  addExport<startWork<Reading>>(env, exports, "readFile");
  addExport<startWork<Writing>>(env, exports, "writeFile");
}

}  // namespace overpaint

#endif
