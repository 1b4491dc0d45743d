import type { Header } from "./types.js";

const UNPACK = "Unpack it first.";
const CONVERT = "Convert it to WAV, SigMF or raw IQ.";

/** Files that cannot be read, and would pass for raw IQ with a few wild samples. */
// biome-ignore format: a table
export const FOREIGN_HEADERS: readonly (Header & { readonly remedy: string })[] = [
  // biome-ignore lint/suspicious/noControlCharactersInRegex: it has no other escape
  { name: "gzip data", pattern: /^\x1f\x8b\cH[\0\cH]/, remedy: UNPACK },
  { name: "bzip2 data", pattern: /^BZh[1-9]1AY&/, remedy: UNPACK },
  { name: "xz data", pattern: /^\xfd7zXZ\0/, remedy: UNPACK },
  { name: "Zstandard data", pattern: /^\x28\xb5\x2f\xfd/, remedy: UNPACK },
  { name: "a 7z archive", pattern: /^7z\xbc\xaf'/, remedy: UNPACK },
  { name: "HDF5", pattern: /^\x89HDF\r\n/, remedy: "Save its array as NPY, or from Octave with save('-v7', ...)." },
  { name: "in Octave's own format", pattern: /^(# Created by Octave|Octave-1-[LB])/, remedy: "Save it again with save('name.mat', 'x', '-v7')." },
  { name: "FLAC", pattern: /^fLaC[\0\x80]/, remedy: CONVERT },
  { name: "Ogg", pattern: /^OggS\0/, remedy: CONVERT },
  { name: "AIFF", pattern: /^FORM.{4}AIF[FC]/s, remedy: CONVERT },
  { name: "Wave64", pattern: /^riff\.\x91\xcf/, remedy: CONVERT },
  { name: "Core Audio", pattern: /^caff\0\cA/, remedy: CONVERT },
  { name: "Sun audio", pattern: /^\.snd\0\0/, remedy: CONVERT },
  { name: "MIDAS BLUE", pattern: /^BLUE(EEEI|IEEE)/, remedy: CONVERT },
  { name: "TDMS", pattern: /^TDSm.\0/s, remedy: CONVERT },
  { name: "a Rohde & Schwarz waveform", pattern: /^\{TYPE:/, remedy: CONVERT },
  { name: "a packet capture", pattern: /^(\xd4\xc3\xb2\xa1\cB\0|\xa1\xb2\xc3\xd4\0\cB|\n\r\r\n.{4}M<\+)/s, remedy: "Extract its samples first." },
  { name: "from GNU Radio's File Meta Sink", pattern: /^[\cG\t].{0,160}rx_(rate|time)/s, remedy: "Record with a detached header, or with a plain File Sink." },
  { name: "JSON", pattern: /^\s*\{\s*"\w+"\s*:/, remedy: "If it is SigMF metadata, name it .sigmf-meta." },
  { name: "text", pattern: /^([ -~\t]{0,120}\r?\n)?[\d\s.,;()+eEij-]{0,120}\d[\s)ij]*\n[\d\s.,;()+eEij-]{32}/, remedy: "Load it with numpy.loadtxt, and save it as NPY." },
];
