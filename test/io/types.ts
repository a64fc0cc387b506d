// Compiled by ../image/types.test.ts under strict TypeScript.
import type { Image } from 'overpaint';
import {
  type Input,
  type Job,
  type JobLayer,
  type Outcome,
  type RenderResult,
  readInfo,
  render,
  renderAll,
} from 'overpaint/io';

declare const job: Job;
declare const maybe: string | undefined;
const picture = { input: 'a.jpg', layers: [] };

export const named: string = (await render({ ...picture, output: 'b.jpg' })).output;
export const bytes: Uint8Array = (await render(picture)).data;
for await (const { result } of renderAll([{ ...picture, output: new URL('file:///b.jpg') }])) {
  result?.output.trim();
}

// @ts-expect-error The job may have no output.
export const unsure: string = (await render({ ...picture, output: maybe })).output;
// @ts-expect-error Nor need this one.
export const open: string = (await render(job)).output;

// What compiles without knowing either.
export const result: RenderResult = await render({ ...picture, output: 'b.jpg' });
export const general: Awaited<ReturnType<typeof render>> = { width: 1, height: 1 };
export function all<J extends Job>(jobs: J[]): AsyncIterable<Outcome<J>> {
  return renderAll(jobs);
}

// Programs read a job's and a result's keys, whose types must therefore never widen.
export const layers: JobLayer | readonly JobLayer[] = job.layers;
export const input: Input | Image | undefined = job.input;
export const layerInput: Input | Image | undefined = [job.layers].flat()[0].input;
export const area: number = result.width * result.height;
export const given = ({ job }: Outcome): Job => job;

// The functions take more than a `Job`.
declare const upload: ReadableStream<Uint8Array>;
export const type: string = (await render({ input: upload })).type;
export const sizes = (
  await render({ input: new Blob([]).stream(), outputs: [{ format: 'webp' }] })
).outputs.map(({ size }) => size);
export const logo = render({ input: 'a.jpg', layers: { layers: [{ input: upload }] } });
export const info = readInfo(upload);
// @ts-expect-error An entry cannot have another base.
export const other = render({ input: 'a.jpg', outputs: [{ input: 'b.jpg' }] });
