// Puts the library into the Python package, as one file that needs only Node, with the licences of what it holds.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const FOLDER = "python/latetap/_node";
mkdirSync(FOLDER, { recursive: true });
const { metafile } = await build({
  entryPoints: ["dist/bridge/main.js"],
  outfile: `${FOLDER}/bridge.mjs`,
  bundle: true,
  platform: "node",
  format: "esm",
  target: "node20",
  mainFields: ["module", "main"],
  metafile: true,
  // It is loaded on demand, for files that the bridge never reads.
  external: ["*/hdf5.js"],
  banner: {
    js: 'import { createRequire as requireAt } from "node:module"; const require = requireAt(import.meta.url);',
  },
});

const packages = new Set(
  Object.keys(metafile.inputs).flatMap((path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []),
);
const notices = [...packages].sort().map((folder) => {
  const { name, license } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  const file = readdirSync(folder).find((each) => /^licen[sc]e/i.test(each));
  return `# ${name}\n\n${file ? readFileSync(`${folder}/${file}`, "utf8") : license}\n`;
});
writeFileSync(`${FOLDER}/NOTICES`, notices.join("\n"));
writeFileSync(`${FOLDER}/VERSION`, JSON.parse(readFileSync("package.json", "utf8")).version);
