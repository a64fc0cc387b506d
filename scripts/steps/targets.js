function target(platform, arch, libc, triple) {
  return {
    name: [platform, arch, libc].filter(Boolean).join('-'),
    // As prebuildify names it.
    file: `prebuilds/${platform}-${arch}/overpaint${libc ? `.${libc}` : ''}.node`,
    platform,
    arch,
    libc,
    triple,
  };
}

/** What a release carries. lib/backend/native/locate.ts knows the same list. */
export const TARGETS = [
  target('linux', 'x64', 'glibc', 'x86_64-linux-gnu.2.17'),
  target('linux', 'arm64', 'glibc', 'aarch64-linux-gnu.2.17'),
  target('linux', 'x64', 'musl', 'x86_64-linux-musl'),
  target('linux', 'arm64', 'musl', 'aarch64-linux-musl'),
  target('win32', 'x64', undefined, 'x86_64-windows-gnu'),
  target('win32', 'arm64', undefined, 'aarch64-windows-gnu'),
  target('darwin', 'arm64', undefined, 'aarch64-macos.11.0'),
  target('darwin', 'x64', undefined, 'x86_64-macos.11.0'),
];

/** This machine, which need not be one of TARGETS. */
export function hostTarget() {
  const { platform, arch } = process;
  if (platform !== 'linux') return target(platform, arch);
  const libc = process.report.getReport().header.glibcVersionRuntime ? 'glibc' : 'musl';
  return target(platform, arch, libc);
}
