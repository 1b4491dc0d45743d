import { sampleBytes } from "../samples/sample-type.js";
import { strayWarning, valuesInOrder } from "../samples/values.js";
import { type Sink, sinkInOrder } from "../samples/writer.js";
import { keepsOrder, sinkAtEnd } from "./axes.js";
import type { Contents, FileToRead, FileToWrite } from "./types.js";

/** Raw IQ: samples of the type that the user names, and nothing else. */
export async function read({ name, type, open, onWarning }: FileToRead): Promise<Contents> {
  const reader = await open();
  const atEnd = (stray: number): void => {
    if (stray > 0) onWarning(strayWarning(name, stray, type));
  };
  const values = reader.length === undefined ? undefined : Math.floor(reader.length / sampleBytes(type));
  if (values === undefined) return { read: valuesInOrder(reader, type, { atEnd }), complex: type.complex };
  atEnd((reader.length as number) % sampleBytes(type));
  return { read: valuesInOrder(reader, type, { samples: values }), values, complex: type.complex };
}

export async function write(file: FileToWrite): Promise<Sink> {
  const sink = await sinkInOrder(await file.outputs.open(file.path), file);
  if (keepsOrder(file)) return sink;
  return sinkAtEnd(file, {}, async (values) => {
    for (const piece of values.pieces()) await sink.write(piece);
    await sink.finish();
  });
}
