import type { Container } from "./types.js";

const npy = () => import("./npy.js");
const npz = () => import("./npz.js");
const wav = () => import("./wav.js");
const raw = () => import("./raw.js");
const sigmfArchive = () => import("./sigmf-archive.js");
const sigmfPair = () => import("./sigmf-pair.js");

/** Every file format, in the order in which messages list them. Raw IQ goes by the names of its sample types. */
// biome-ignore format: a table
export const CONTAINERS = {
  npy: { extensions: ["npy"], header: { name: "NPY", pattern: /^\x93NUMPY/ }, reader: npy, writer: npy },
  npz: { extensions: ["npz"], header: { name: "a zip archive", pattern: /^PK\cC\cD/ }, hasMembers: true, reader: npz, writer: npz },
  mat: { extensions: ["mat"], header: { name: "a MAT file", pattern: /^MATLAB \d/ }, hasMembers: true, reader: () => import("./mat/read.js"), writer: () => import("./mat/write.js") },
  wav: { extensions: ["wav", "rf64"], header: { name: "WAV", pattern: /^(RIF[FX]|RF64|BW64).{4}WAVE/s }, takesDatatype: true, reader: wav, writer: wav },
  sigmfArchive: { extensions: ["sigmf"], header: { name: "a tar archive", pattern: /^.{257}ustar/s }, hasMembers: true, takesDatatype: true, reader: sigmfArchive, writer: sigmfArchive },
  sigmfCollection: { extensions: ["sigmf-collection"], unlisted: true, reader: () => import("./sigmf-collection.js") },
  sigmfPair: { extensions: ["sigmf-meta", "sigmf-data"], unlisted: true, takesDatatype: true, reader: sigmfPair, writer: sigmfPair },
  raw: { extensions: [], reader: raw, writer: raw },
} satisfies Record<string, Container>;

export type ContainerName = keyof typeof CONTAINERS;

export const containerOf = (name: ContainerName): Container => CONTAINERS[name];
