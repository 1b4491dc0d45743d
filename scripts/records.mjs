// Turns records.yaml into matching TypeScript, AssemblyScript and WGSL.
import { readFileSync } from "node:fs";
import { parse } from "yaml";

const source = parse(readFileSync(new URL("../src/backends/packed/records.yaml", import.meta.url), "utf8"));
const constants = Object.entries(source.constants);
const records = Object.entries(source.records).map(([name, fields]) => ({
  name,
  words: `${name.replace(/\B[A-Z]/g, "_$&").toUpperCase()}_WORDS`,
  fields: fields.map((field) => (typeof field === "string" ? [field, "i32"] : Object.entries(field)[0])),
}));
const allConstants = [...constants, ...records.map(({ words, fields }) => [words, fields.length])];
const lines = (items, line) => items.map(line).join("\n");

export const typescript = `${lines(allConstants, ([name, value]) => `export const ${name} = ${value};`)}
export interface WordView { readonly ints: Int32Array; readonly floats: Float32Array }
${lines(
  records,
  ({ name, fields }) => `export interface ${name}Record { ${fields.map(([field]) => `${field}: number`).join("; ")} }
export function write${name}({ ints, floats }: WordView, at: number, record: ${name}Record): void {
${lines(fields, ([field, type], i) => `  ${type === "f32" ? "floats" : "ints"}[at + ${i}] = record.${field};`)}
}
export function read${name}({ ints, floats }: WordView, at: number): ${name}Record {
  return { ${fields.map(([field, type], i) => `${field}: ${type === "f32" ? "floats" : "ints"}[at + ${i}]`).join(", ")} };
}`,
)}`;

export const assemblyscript = `${lines(allConstants, ([name, value]) => `export const ${name}: i32 = ${value};`)}
${lines(records, ({ name, fields }) => `@unmanaged export class ${name} { ${fields.map(([field, type]) => `${field}: ${type};`).join(" ")} }`)}`;

/** Each record gets a loader, such as `loadMember(at)`, that reads the `tables`, `batch` or `lists` binding. */
const loader = (name, fields, verb, binding) =>
  `fn ${verb}${name}(at: i32) -> ${name} { return ${name}(${fields.map(([, type], i) => `bitcast<${type}>(${binding}[at + ${i}])`).join(", ")}); }`;

export const wgsl = `${lines(allConstants, ([name, value]) => `const ${name} = ${value};`)}
${lines(
  records,
  ({ name, fields }) => `struct ${name} { ${fields.map(([field, type]) => `${field}: ${type}`).join(", ")} }
${loader(name, fields, "table", "tables")}
${loader(name, fields, "batch", "batch")}
${loader(name, fields, "list", "lists")}`,
)}`;
