// Writes src/generated: everything the library embeds, so that one entry serves Node and browsers with no file to fetch.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";

const emit = (name, text) => writeFileSync(`src/generated/${name}.ts`, `// Made by scripts/generate.mjs.\n${text}\n`);

mkdirSync("src/generated", { recursive: true });
emit("profiles", `export default ${readFileSync("src/scenario/profiles.json", "utf8").trim()};`);
emit("version", `export const VERSION: string = "${JSON.parse(readFileSync("package.json", "utf8")).version}";`);
