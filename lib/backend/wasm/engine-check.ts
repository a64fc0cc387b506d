// On a processor without AVX, the baseline compiler of Node 20 and 22 can overwrite a swizzle's
// indices before it reads them. The kernels would give wrong pixels there, so a tiny module tests
// the engine for that bug first.

const LEVEL = 42;

/** A module whose one function picks a byte out of a vector that a local also holds. */
export function swizzleTest(): Uint8Array {
  const section = (id: number, ...body: number[]): number[] => [id, body.length, ...body];
  const splat = (byte: number): number[] => [0x41, byte, 0xfd, 0x0f];
  const [oneVectorLocal, teeLocal] = [
    [1, 1, 0x7b],
    [0x22, 0],
  ];
  const [swizzle, firstByte, end] = [[0xfd, 0x0e], [0xfd, 0x16, 0], 0x0b];
  const code = [oneVectorLocal, splat(LEVEL), teeLocal, splat(0), swizzle, firstByte, end].flat();
  return Uint8Array.from([
    ...[0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    // The type () → i32, a function of that type, its export as "f", and its code.
    ...section(1, 1, 0x60, 0, 1, 0x7f),
    ...section(3, 1, 0),
    ...section(7, 1, 1, 0x66, 0, 0),
    ...section(10, 1, code.length, ...code),
  ]);
}

export function passesSwizzleTest(exports: object): boolean {
  return (exports as { f(): number }).f() === LEVEL;
}
