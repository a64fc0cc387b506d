#pragma once

#include <napi.h>

namespace overpaint {

// Each adds its part of what lib/engine/addon.ts and the formats that call it describe.
void exportMemory(Napi::Env env, Napi::Object exports);
void exportFiles(Napi::Env env, Napi::Object exports);
void exportProfiles(Napi::Env env, Napi::Object exports);
void exportJpeg(Napi::Env env, Napi::Object exports);
void exportPng(Napi::Env env, Napi::Object exports);

}  // namespace overpaint
