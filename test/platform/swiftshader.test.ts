import * as fs from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, it, vi } from "vitest";
import { offerSwiftShader } from "../../src/platform/swiftshader.js";
import { workspace } from "../support/files.js";

const machine = vi.hoisted(() => ({ browserFiles: [] as string[] }));

// Only the browsers' folders are made up. The package and the cache are real.
vi.mock("../../src/platform/node.js", () => ({
  importInNode: async (name: string) => {
    if (name !== "node:fs") return import(name);
    const existsSync = (path: string) =>
      /^\/(usr\/lib(64)?\/chromium|opt\/google)/.test(path) ? machine.browserFiles.includes(path) : fs.existsSync(path);
    return { ...fs, existsSync };
  },
}));

describe.runIf(process.platform === "linux" && process.arch === "x64")("the search for SwiftShader", () => {
  const cache = workspace().folder;
  afterEach(() => {
    vi.unstubAllEnvs();
    vi.restoreAllMocks();
  });

  async function offeredWith(browserFiles: string[]) {
    machine.browserFiles = browserFiles;
    vi.spyOn(process, "dlopen").mockImplementation(() => {});
    vi.stubEnv("XDG_CACHE_HOME", cache);
    for (const name of ["VK_DRIVER_FILES", "VK_ICD_FILENAMES", "VK_ADD_DRIVER_FILES"]) vi.stubEnv(name, undefined);
    await offerSwiftShader();
    return process.env.VK_ADD_DRIVER_FILES;
  }

  it("takes an installed browser's before the npm package's", async () => {
    const driver = "/usr/lib/chromium/vk_swiftshader_icd.json";
    expect(await offeredWith([driver])).toBe(driver);
  });

  it("unpacks the npm package's where no browser is installed", async () => {
    const folder = join(cache, "latetap/swiftshader");
    expect(await offeredWith([])).toBe(join(folder, "vk_swiftshader_icd.json"));
    expect(fs.readdirSync(folder)).toContain("libvk_swiftshader.so");
  });
});
