// Starts a real Chromium with WebGPU, for the browser tests and the long run.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { brotliDecompressSync } from "node:zlib";
import { chromium } from "playwright-core";

const MODULES = fileURLToPath(new URL("../node_modules", import.meta.url));
const PACKAGE = join(MODULES, "@sparticuz/chromium");
const QUIET = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--no-first-run",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

/** The packaged browser, with the SwiftShader, libraries and font that a bare machine lacks. */
function unpack() {
  const { version } = JSON.parse(readFileSync(join(PACKAGE, "package.json"), "utf8"));
  const folder = join(MODULES, ".cache", `chromium-${version}`);
  if (existsSync(folder)) return folder;
  mkdirSync(join(MODULES, ".cache"), { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  const inflate = (name) => brotliDecompressSync(readFileSync(join(PACKAGE, "bin", `${name}.br`)));
  writeFileSync(join(draft, "chromium"), inflate("chromium"), { mode: 0o755 });
  for (const name of ["swiftshader", "al2023", "fonts"]) {
    execFileSync("tar", ["-x", "--no-same-owner", "-C", draft], { input: inflate(`${name}.tar`) });
  }
  const fonts = `<dir>${join(folder, "fonts")}</dir><cachedir>${join(folder, "font-cache")}</cachedir>`;
  writeFileSync(join(draft, "fonts.conf"), `<fontconfig>${fonts}</fontconfig>`);
  try {
    renameSync(draft, folder);
  } catch (error) {
    rmSync(draft, { recursive: true });
    // Another test file may have got there first.
    if (!existsSync(folder)) throw error;
  }
  return folder;
}

function packaged() {
  if (process.platform !== "linux" || process.arch !== "x64") return { channel: "chrome" };
  const folder = unpack();
  const env = { ...process.env, LD_LIBRARY_PATH: join(folder, "lib"), FONTCONFIG_PATH: folder };
  return { executablePath: join(folder, "chromium"), env };
}

/** The Chromium on the path, if there is one. */
const installedChromium = () =>
  (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, "chromium"))
    .find(existsSync);

/** `LATETAP_CHROMIUM` names a browser. An installed Chromium comes before the packaged one, a third party's build. */
export function launchChromium() {
  const own = process.env.LATETAP_CHROMIUM || installedChromium();
  return chromium.launch({
    ...(own ? { executablePath: own } : packaged()),
    args: ["--enable-unsafe-webgpu", ...QUIET],
  });
}
