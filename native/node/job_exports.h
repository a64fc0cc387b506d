#pragma once

#include <napi.h>

namespace overpaint {

// Each adds its part of what binding.d.ts describes.
void exportMemory(Napi::Env env, Napi::Object exports);
void exportFiles(Napi::Env env, Napi::Object exports);
void exportProfiles(Napi::Env env, Napi::Object exports);
void exportPasses(Napi::Env env, Napi::Object exports);
void exportPng(Napi::Env env, Napi::Object exports);

}  // namespace overpaint
