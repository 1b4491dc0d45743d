// Installs the package outside the checkout, as users do. It needs the npm registry, so `npm test` leaves it out.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, before, describe, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { launchChromium } from "../../bench/chromium.mjs";
import { serveFolder } from "../../dist/cli/commands/demo.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "latetap-package-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
const env = { ...process.env, XDG_CACHE_HOME: join(scratch, "cache"), NO_COLOR: "1" };

const attempt = (cwd, command, ...args) => spawnSync(command, args, { cwd, env, encoding: "utf8", timeout: 900_000 });

function run(cwd, command, ...args) {
  const result = attempt(cwd, command, ...args);
  assert.equal(result.status, 0, `${command} ${args.join(" ")}\n${result.error ?? ""}${result.stdout}${result.stderr}`);
  return result;
}

const tool = (name) => resolve(ROOT, "node_modules/.bin", name);

function tarball() {
  run(ROOT, "npm", "pack", "--pack-destination", scratch);
  const name = readdirSync(scratch).find((file) => file.endsWith(".tgz"));
  return join(scratch, name);
}

/** A repository of the working tree, so that changes not yet committed are tested too. */
function gitUrl() {
  const folder = join(scratch, "repository");
  const listed = run(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").stdout;
  for (const file of listed.split("\0")) {
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(folder, file));
  }
  run(folder, "git", "init", "--quiet");
  run(folder, "git", "add", "--all");
  const author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"];
  run(folder, "git", ...author, "commit", "--quiet", "-m", "Test");
  return `git+${pathToFileURL(folder)}`;
}

/** `@sparticuz/chromium` brings SwiftShader, for machines with no GPU and no Chromium. */
function install(app, source) {
  const { devDependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  mkdirSync(app);
  writeFileSync(join(app, "package.json"), '{ "private": true, "type": "module" }');
  const hasDriver = existsSync("/usr/lib/chromium/vk_swiftshader_icd.json");
  const swiftShader = hasDriver ? [] : [`@sparticuz/chromium@${devDependencies["@sparticuz/chromium"]}`];
  run(app, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", source, ...swiftShader);
  cpSync(join(ROOT, "test/package/app"), app, { recursive: true });
}

async function textInChromium(folder) {
  const server = await serveFolder(folder, 0);
  const browser = await launchChromium();
  try {
    const page = await browser.newPage();
    const failure = new Promise((_, fail) => page.on("pageerror", fail));
    await page.goto(`http://127.0.0.1:${server.address().port}/`);
    return await Promise.race([page.textContent("output", { timeout: 120_000 }), failure]);
  } finally {
    await browser.close();
    server.close();
  }
}

for (const [origin, source] of [
  ["npm pack", tarball],
  ["a git URL", gitUrl],
]) {
  describe(`installed from ${origin}`, () => {
    const app = join(scratch, source.name);
    const command = join(app, "node_modules/.bin/latetap");
    const EXAMPLE = ["run", "node_modules/latetap/examples/measured.yaml", "--symbols", "14", "--json"];
    const resultOn = (backend, ...more) =>
      JSON.parse(run(app, command, ...EXAMPLE, "--backend", backend, ...more).stdout);
    before(() => install(app, source()));
    after(() => rmSync(app, { recursive: true, force: true }));

    test("the command gives the reference's results on wasm and webgpu", () => {
      const expected = resultOn("reference").users[0].evmPercent;
      for (const [backend, ...more] of [["wasm"], ["wasm", "--threads", "2"], ["webgpu"]]) {
        const result = resultOn(backend, ...more);
        assert.equal(result.backend, backend);
        assert.ok(Math.abs(result.users[0].evmPercent / expected - 1) < 1e-3, `${backend} differs`);
      }
    });

    test("every command and file format finds its dependencies, and the page and schema are there", () => {
      assert.match(run(app, command, "--help").stdout, /run.*filter.*info.*paper.*demo/s);
      run(app, command, ...EXAMPLE, "-o", "grid.sigmf");
      run(app, process.execPath, "node_modules/latetap/dist/io/formats/npz.js");
      run(app, process.execPath, "-p", "require('latetap/scenario.schema.json').title.length");
      assert.ok(existsSync(join(app, "node_modules/latetap/dist/demo/index.html")));
    });

    test("the types resolve, with none of Node's", () => {
      for (const [module, resolution] of [
        ["nodenext", "nodenext"],
        ["esnext", "bundler"],
      ]) {
        const options = `--noEmit --strict --target es2022 --module ${module} --moduleResolution ${resolution}`;
        run(app, tool("tsc"), ...options.split(" "), "main.ts");
      }
    });

    test("a Vite app imports it without Node shims, and runs in Chromium", async () => {
      const { stdout, stderr } = run(app, tool("vite"), "build");
      assert.doesNotMatch(stdout + stderr, /externalized|node:/);
      assert.equal(await textInChromium(join(app, "dist")), "wasm 5.000, webgpu 5.000");
    });

    test("where Dawn's binary cannot load, auto still runs and webgpu says why", () => {
      const binaries = join(app, "node_modules/webgpu/dist");
      for (const platform of readdirSync(binaries)) writeFileSync(join(binaries, platform, "dawn.node"), "broken");
      // A named driver makes auto try Dawn even on a machine with no GPU.
      env.VK_ICD_FILENAMES = join(app, "driver.json");
      try {
        assert.equal(resultOn("auto").backend, "wasm");
        assert.match(run(app, command, "info").stdout, /cannot load/);
        const { status, stderr } = attempt(app, command, ...EXAMPLE, "--backend", "webgpu");
        assert.equal(status, 1);
        assert.match(stderr, /Dawn.*cannot load/);
      } finally {
        delete env.VK_ICD_FILENAMES;
      }
    });
  });
}
