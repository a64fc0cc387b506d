// What we use of libheif-js, and the one call that we make to it.

interface Failure {
  readonly code: { readonly value: number };
  readonly message: string;
}

interface Plane {
  readonly width: number;
  readonly height: number;
  readonly stride: number;
  readonly data: Uint8Array;
}

interface Handle {
  readonly code?: undefined;
}

export interface Libheif {
  readonly heif_colorspace: Readonly<Record<string, unknown>>;
  readonly heif_chroma: Readonly<Record<string, unknown>>;
  heif_context_alloc(): Handle;
  heif_context_free(context: Handle): void;
  heif_context_read_from_memory(context: Handle, bytes: Uint8Array): Failure;
  heif_js_context_get_primary_image_handle(context: Handle): Handle | Failure;
  heif_image_handle_release(handle: Handle): void;
  heif_js_decode_image2(
    handle: Handle,
    colorspace: unknown,
    chroma: unknown,
  ): Promise<(Handle & { readonly image: Handle; readonly channels: Plane[] }) | Failure>;
  heif_image_release(image: Handle): void;
}

export interface DecodeRequest {
  readonly bytes: Uint8Array;
  readonly bits: number;
  readonly hasAlpha: boolean;
}

export type Decoded =
  | { readonly width: number; readonly height: number; readonly pixels: ArrayBuffer }
  | { readonly pixels?: undefined; readonly code: number; readonly message: string };

/** Its source text runs in a worker, so it may use nothing but its arguments and globals. */
export async function decodeWith(heif: Libheif, request: DecodeRequest): Promise<Decoded> {
  const { bytes, bits, hasAlpha } = request;
  const context = heif.heif_context_alloc();
  let handle: Handle | Failure | undefined;
  try {
    const read = heif.heif_context_read_from_memory(context, bytes);
    handle = read.code.value ? read : heif.heif_js_context_get_primary_image_handle(context);
    const layout = bits > 8 ? `RRGGBB${hasAlpha ? 'AA' : ''}_LE` : `RGB${hasAlpha ? 'A' : ''}`;
    const decoded = handle.code
      ? handle
      : await heif.heif_js_decode_image2(
          handle,
          heif.heif_colorspace.heif_colorspace_RGB,
          heif.heif_chroma[`heif_chroma_interleaved_${layout}`],
        );
    if (decoded.code) return { code: decoded.code.value, message: decoded.message };
    const { width, height, stride, data } = decoded.channels[0];
    const row = width * (hasAlpha ? 4 : 3) * (bits > 8 ? 2 : 1);
    const pixels = new Uint8Array(row * height);
    for (let y = 0; y < height; y++)
      pixels.set(data.subarray(y * stride, y * stride + row), y * row);
    heif.heif_image_release(decoded.image);
    const deep = new Uint16Array(pixels.buffer, 0, bits > 8 ? pixels.length / 2 : 0);
    for (let i = 0; i < deep.length; i++) deep[i] <<= 16 - bits;
    return { width, height, pixels: pixels.buffer };
  } finally {
    if (handle && !handle.code) heif.heif_image_handle_release(handle);
    heif.heif_context_free(context);
  }
}
