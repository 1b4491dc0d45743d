import type { Container } from "./types.js";

const npy = () => import("./npy.js");
const raw = () => import("./raw.js");
const sigmfArchive = () => import("./sigmf-archive.js");
const sigmfPair = () => import("./sigmf-pair.js");

/** Every file format, in the order in which messages list them. Raw IQ goes by the names of its sample types. */
// biome-ignore format: a table
export const CONTAINERS = {
  npy: { extensions: ["npy"], magic: ["\x93NUMPY"], reader: npy, writer: npy },
  npz: { extensions: ["npz"], hasMembers: true, reader: () => import("./npz.js") },
  mat: { extensions: ["mat"], hasMembers: true, reader: () => import("./mat.js") },
  sigmfArchive: { extensions: ["sigmf"], hasMembers: true, takesDatatype: true, reader: sigmfArchive, writer: sigmfArchive },
  sigmfPair: { extensions: ["sigmf-meta", "sigmf-data"], unlisted: true, takesDatatype: true, reader: sigmfPair, writer: sigmfPair },
  raw: { extensions: [], reader: raw, writer: raw },
} satisfies Record<string, Container>;

export type ContainerName = keyof typeof CONTAINERS;

export const containerOf = (name: ContainerName): Container => CONTAINERS[name];
