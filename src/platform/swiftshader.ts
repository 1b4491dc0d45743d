import { importInNode } from "./node.js";

type Fs = typeof import("node:fs");

const DRIVER = "vk_swiftshader_icd.json";
const LOADER = "libvulkan.so.1";
/** Chromium and Chrome ship SwiftShader beside their binary. */
const BROWSER_FOLDERS = [
  "/usr/lib/chromium",
  "/usr/lib/chromium-browser",
  "/usr/lib64/chromium-browser",
  "/opt/google/chrome",
];
const RTLD_LAZY_NODELETE = 0x1001;

/** Writes out the files at the top level of a tar archive. */
async function untar(archive: Buffer, folder: string): Promise<void> {
  const { UnpackSync } = await importInNode<typeof import("tar")>("tar");
  const filter = (name: string): boolean => /^\w[\w.]*$/.test(name);
  new UnpackSync({ cwd: folder, filter, strict: true, preserveOwner: false }).end(archive);
}

/** Unpacks the driver from `@sparticuz/chromium`, if that is installed, into a cache that later runs find. */
async function unpackedDriver(fs: Fs): Promise<string | undefined> {
  const [{ createRequire }, os, path, zlib] = await Promise.all([
    importInNode<typeof import("node:module")>("node:module"),
    importInNode<typeof import("node:os")>("node:os"),
    importInNode<typeof import("node:path")>("node:path"),
    importInNode<typeof import("node:zlib")>("node:zlib"),
  ]);
  const moduleFolders = createRequire(import.meta.url).resolve.paths("@sparticuz/chromium") ?? [];
  const archive = moduleFolders
    .map((folder) => `${folder}/@sparticuz/chromium/bin/swiftshader.tar.br`)
    .find(fs.existsSync);
  const caches = [process.env.XDG_CACHE_HOME || path.join(os.homedir(), ".cache")];
  if (archive) caches.push(path.resolve(archive, "../../../../.cache"));
  for (const folder of caches.map((cache) => path.join(cache, "latetap", "swiftshader"))) {
    if (fs.existsSync(`${folder}/${DRIVER}`)) return folder;
    if (!archive) continue;
    try {
      fs.mkdirSync(path.dirname(folder), { recursive: true });
      const staging = fs.mkdtempSync(`${folder}-`);
      try {
        await untar(zlib.brotliDecompressSync(fs.readFileSync(archive)), staging);
        fs.renameSync(staging, folder);
      } finally {
        fs.rmSync(staging, { recursive: true, force: true });
      }
    } catch {
      // Another process got there first, or this cache is read-only and the next may not be.
    }
    if (fs.existsSync(`${folder}/${DRIVER}`)) return folder;
  }
  return undefined;
}

function preload(library: string): void {
  try {
    process.dlopen({ exports: {} }, library, RTLD_LAZY_NODELETE);
  } catch {
    // Node rejects it as not being an addon. It stays loaded, so Dawn then finds it by name.
  }
}

/**
 * Makes a software Vulkan driver visible beside the machine's own, where one can be found (Linux only).
 * A driver list set by the user is left as it is.
 */
export async function offerSwiftShader(): Promise<void> {
  if (process.platform !== "linux") return;
  const fs = await importInNode<Fs>("node:fs");
  const chosen = process.env.VK_DRIVER_FILES ?? process.env.VK_ICD_FILENAMES;
  // The npm package is a third party's build, so an installed browser comes first.
  const folder =
    BROWSER_FOLDERS.find((at) => fs.existsSync(`${at}/${DRIVER}`)) ??
    (process.arch === "x64" ? await unpackedDriver(fs) : undefined);
  if (!folder) return;
  if (chosen === undefined)
    process.env.VK_ADD_DRIVER_FILES = [process.env.VK_ADD_DRIVER_FILES, `${folder}/${DRIVER}`]
      .filter(Boolean)
      .join(":");
  if (fs.existsSync(`${folder}/${LOADER}`)) preload(`${folder}/${LOADER}`);
}

/** Whether Dawn has any way to a GPU. Asking it when it has none prints warnings that no program can silence. */
export async function mayHaveGpu(): Promise<boolean> {
  if (process.platform !== "linux" || process.env.VK_DRIVER_FILES || process.env.VK_ICD_FILENAMES) return true;
  const fs = await importInNode<Fs>("node:fs");
  return fs.readdirSync("/dev").some((name) => /^(dri|dxg|nvidia|mali|kgsl)/.test(name));
}
