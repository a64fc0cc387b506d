/** The native addon. It is internal. */
export interface Addon extends JobExports {
  /** Changes with this interface or the plan's encoding, so that a stale binary is refused. */
  readonly revision: number;
  /** The instruction sets that this processor runs, best first. Calls name one by its index. */
  readonly targets: readonly ('avx512' | 'avx2' | 'sse4' | 'neon' | 'scalar')[];
  /** Runs a plan, as lib/backend/native/encode.ts writes it. `buffers[0]` is the destination. */
  run(target: number, threads: number, plan: Float64Array, buffers: ArrayBufferView[]): void;
  /**
   * The same off the event loop. Node-API cannot pin an ArrayBuffer, so pixels outside a
   * SharedArrayBuffer are copied out before the call returns and written back as it settles.
   */
  runAsync(
    target: number,
    threads: number,
    plan: Float64Array,
    buffers: ArrayBufferView[],
  ): Promise<void>;
  /** The same with no copy, for buffers that no user's code can reach. */
  runOwned: Addon['runAsync'];
  /** Scales the low byte of every word by `factor` / 2¹⁵. */
  scaleWords(target: number, factor: number, ...rows: (Uint32Array | Int32Array)[]): void;
  /** Whether two arrays' buffers are one block of memory, as two SharedArrayBuffers can be. */
  sameMemory(a: ArrayBufferView, b: ArrayBufferView): boolean;
}

/** Bytes in the addon's memory, which JavaScript cannot read. */
export interface Held {
  readonly length: number;
}

export type Part = Uint8Array | Held;

/** A plan as lib/backend/native/encode.ts writes it. */
interface NativePlan {
  readonly numbers: Float64Array;
  readonly buffers: readonly ArrayBufferView[];
}

/**
 * A JPEG or PNG `file`, or else the pixels of a plan's target. The settings are its width and
 * height as viewed, its EXIF orientation, and 1 if the parts that no output shows are checked.
 */
export interface NativeSource extends Partial<NativePlan> {
  readonly settings: Int32Array;
  readonly file?: Uint8Array;
}

/**
 * The plan is drawn on the scaled picture, and its target has pixels only if it is the result.
 * lib/formats/pixels/pass.ts writes the settings.
 */
export interface NativeOutput extends NativePlan {
  readonly settings: Int32Array;
  /** Whole APPn and COM segments, in place of the file's own. */
  readonly segments?: readonly Uint8Array[];
  /** Zeros at first. A JPEG's scaled planes are recorded here, and replayed by later passes. */
  readonly planes?: Float32Array;
  /** The tables of a conversion between two matrix profiles. */
  readonly colors?: readonly ArrayBufferView[];
}

/**
 * Gives each output's file, if it makes one. It stops soon after `stop[0]` becomes 1. It rejects
 * with `ERR_DAMAGED_IMAGE`, or with `ERR_UNSUPPORTED_IMAGE` for a file that only a general decoder
 * might read, and the message then completes a sentence about the file.
 */
type NativePass = (
  target: number,
  stop: Uint8Array | undefined,
  source: NativeSource,
  ...outputs: NativeOutput[]
) => Promise<(Part | undefined)[]>;

/** What jobs use. It works on its own threads and copies nothing, so no user may have its arrays. */
interface JobExports {
  /** How many threads the asynchronous calls may start. */
  setThreads(count: number): void;
  /** Decodes once, and scales, draws and encodes for each output. */
  runPass: NativePass;
  /** Draws on a JPEG, and keeps the blocks that the plan leaves alone. It takes one output. */
  patchJpeg: NativePass;
  /** Filters and deflates rows. `flags` has 1 for the first, 2 for the last and 4 for speed. */
  deflatePngBand(
    target: number,
    samples: Uint8Array | Uint16Array,
    rows: number,
    rowBytes: number,
    pixelBytes: number,
    flags: number,
    crc: number,
    parts: number,
    threads: number,
  ): Promise<{ blocks: Part; crc: number; adler: number }>;
  convertColors(
    samples: ArrayBufferView,
    channels: number,
    conversion: readonly ArrayBufferView[],
  ): Promise<void>;
  /** Copies the parts into `whole`, which has their length. */
  gather(parts: readonly Part[], whole: Uint8Array): Promise<void>;
  /** Frees a handle's bytes, once the work that has them ends. */
  release(part: Held): void;
  /** Frees a buffer at once. Nothing on another thread may be using it. */
  detach(buffer: ArrayBufferLike): void;
  /** The most that the addon's idle buffers may take. */
  limitPool(bytes: number): void;
  /** Not on Windows. Gives the bytes read, or -1 on any trouble. */
  readFile?(path: string, into: Uint8Array): Promise<number>;
  /** Not on Windows. Gives 1, or 0 on any trouble, in which case it has left nothing behind. */
  writeFile?(
    parts: readonly Part[],
    temporary: string,
    path: string,
    renames: 0 | 1,
    modified: number | undefined,
  ): Promise<number>;
}
