#include "node/work.h"

#include <new>

#include "core/fault.h"
#include "node/errors.h"
#include "node/instance.h"

namespace overpaint {

Work::~Work() {
  for (napi_ref reference : references_) napi_delete_reference(env_, reference);
}

napi_ref Work::keep(napi_value value) {
  references_.push_back(nullptr);
  check(napi_create_reference(env_, value, 1, &references_.back()));
  return references_.back();
}

Memory Work::keepMemory(napi_value typedArray) {
  const Memory memory = memoryOf(env_, typedArray);
  keep(typedArray);
  return memory;
}

napi_value Work::result() {
  napi_value undefined;
  check(napi_get_undefined(env_, &undefined));
  return undefined;
}

template <class Body>
void Work::attempt(Body body) {
  try {
    body();
  } catch (const Failure& failure) {
    failure_ = failure;
  } catch (const Fault& fault) {
    constexpr const char* kCodes[] = {"ERR_DAMAGED_IMAGE", "ERR_UNSUPPORTED_IMAGE", "ABORT_ERR"};
    failure_ = {kCodes[static_cast<int>(fault.kind)], fault.message};
  } catch (const std::bad_alloc&) {
    failure_ = kOutOfMemory;
  }
}

void Work::run() {
  attempt([this] { execute(); });
}

void Work::settle() {
  if (!failure_) attempt([this] { napi_resolve_deferred(env_, deferred_, result()); });
  if (!failure_) return;
  napi_value thrown;
  napi_get_and_clear_last_exception(env_, &thrown);
  if (napi_value error = toError(env_, *failure_)) napi_reject_deferred(env_, deferred_, error);
}

napi_value Work::start(std::unique_ptr<Work> work) {
  const napi_env env = work->env_;
  napi_value promise;
  check(napi_create_promise(env, &work->deferred_, &promise));
  Instance::of(env).executor.post(std::move(work));
  return promise;
}

}  // namespace overpaint
