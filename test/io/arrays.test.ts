import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { withOutputs } from "../../src/io/bytes/output.js";
import { Input } from "../../src/io/input.js";
import { openSink } from "../../src/io/sink.js";
import { matBytes, zipBytes } from "../support/containers.js";
import { floatsOf, noNumpy, npyBytes, readAll, workspace } from "../support/files.js";
import { seeded } from "../support/signals.js";

const { path, read, write, python } = workspace();

/** The script calls case(name, array) for each file that it has saved. */
async function expectSameAsNumpy(script: string, least: number) {
  const listing = python(`
import json, numpy as np, scipy.io, os, glob, shutil
rng = np.random.default_rng(5)
cases = []
def noise(shape, dtype):
    x = rng.normal(size=shape) + 1j * rng.normal(size=shape)
    kind = np.dtype(dtype).kind
    return np.asarray(x if kind == "c" else abs(x) * 20 if kind == "u" else x.real * 20).astype(dtype)
def shape():
    return tuple(rng.integers(1, 7, rng.integers(1, 6)).tolist())
def case(name, x):
    np.ascontiguousarray(x, dtype="<c8").tofile(f"{len(cases)}.expected")
    cases.append([name, x.shape])
${script}
print(json.dumps(cases))`);
  const cases: [string, number[]][] = JSON.parse(listing);
  expect(cases.length).toBeGreaterThanOrEqual(least);
  for (const [i, [name, shape]] of cases.entries()) {
    const found = await readAll(path(name), { step: shape[0] > 100 ? 2 ** 20 : 14 });
    expect(found.shape, name).toEqual(shape);
    const expected = floatsOf(read(`${i}.expected`));
    expect(found.values.length === expected.length && found.values.every((x, k) => x === expected[k]), name).toBe(true);
  }
}

describe.skipIf(noNumpy)("with real NumPy and SciPy", () => {
  test("NPY of every version, dtype, byte order and layout", () =>
    expectSameAsNumpy(
      `
for kind in "c8 c16 f4 f8 i1 i2 i4 i8 u1 u2 u4 u8".split():
    for order in "<>":
        for layout in "CF":
            x = np.asarray(noise(shape(), order + kind), order=layout)
            name = f"{len(cases)}.npy"
            with open(name, "wb") as f: np.lib.format.write_array(f, x, version=(1 + len(cases) % 3, 0))
            case(name, x)`,
      48,
    ));

  test("Fortran order over several windows of rows", () =>
    expectSameAsNumpy(`x = np.asfortranarray(noise((2000, 2, 600), "c8")); np.save("f.npy", x); case("f.npy", x)`, 1));

  test("named arrays of NPZ and MAT files, compressed or not", () =>
    expectSameAsNumpy(
      `
for i, kind in enumerate("c8 c16 f4 f8 i2 u1 c16 c8".split()):
    arrays = {"tx": noise((3,) + shape(), kind), "long_name": np.asfortranarray(noise((2,) + shape(), kind))}
    (np.savez_compressed if i % 2 else np.savez)(f"{i}.npz", **arrays)
    scipy.io.savemat(f"{i}.mat", {"note": "text", **arrays}, do_compression=i % 2 == 1)
    for name, x in arrays.items():
        case(f"{i}.npz:{name}", x)
        case(f"{i}.mat:{name}", x)
x = noise((4, 5), "c16")
np.savez("one.npz", x); case("one.npz", x)
scipy.io.savemat("one.mat", {"about": {"a": 1}, "x": x}); case("one.mat", x)`,
      34,
    ));

  test("fields of nested structs, and version 7.3 in chunks of any shape", () =>
    expectSameAsNumpy(
      `
import h5py
for i, kind in enumerate("c8 c16 f4 f8 i2 u1".split()):
    x = noise((3, 700, 400) if i == 1 else (3,) + shape(), kind)
    scipy.io.savemat(f"s{i}.mat", {"w": {"note": "text", "cells": np.array([1, "a"], object), "inner": {"rate": 5.0, "x": x}}}, do_compression=i % 2 == 0)
    case(f"s{i}.mat:w.inner.x", x)
    with h5py.File(f"h{i}.mat", "w", userblock_size=512) as f:
        f.create_group("w").attrs["MATLAB_class"] = np.bytes_("struct")
        stored = np.ascontiguousarray(x.T)
        if x.dtype.kind == "c": stored = stored.view([("real", x.real.dtype), ("imag", x.real.dtype)])
        chunks = (400, 9, 2) if i == 1 else tuple(int(rng.integers(1, n + 1)) for n in stored.shape)
        f.create_dataset("w/x", data=stored, **({"chunks": chunks, "compression": "gzip"} if i % 2 else {})).attrs["MATLAB_class"] = np.bytes_("double")
    with open(f"h{i}.mat", "r+b") as f: f.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\\0\\2IM")
    case(f"h{i}.mat:w.x", x)`,
      12,
    ));

  test("arrays go out and come in with their axes in any order, over several windows", async () => {
    const random = seeded(3);
    const cases = Array.from({ length: 18 }, (_, i) => {
      const shape = i < 3 ? [2000, 2, 600] : Array.from({ length: random.whole(2, 5) }, () => random.whole(1, 5));
      const axes =
        i < 3
          ? [2, 0, 1]
          : [...shape.keys()]
              .map((axis) => [random.uniform(), axis])
              .sort()
              .map(([, axis]) => axis);
      return { name: `out${i}.${["npy", "npz", "mat"][i % 3]}`, shape, axes };
    });
    for (const { name, shape, axes } of cases) {
      const values = new Float32Array(shape.reduce((all, length) => all * length, 2)).map((_, i) => i);
      await withOutputs([], async (outputs) => {
        const options = {
          isWaveform: false,
          rowShape: shape.slice(1),
          axes,
          rows: undefined,
          provenance: { fields: {} },
        };
        const sink = await openSink(outputs, path(name), { ...options, onWarning() {} });
        await sink.write(values);
        await sink.finish();
      });
      const input = await Input.open(path(name), { onWarning() {} });
      await input.transpose([...axes.keys()].map((axis) => axes.indexOf(axis)));
      const back = new Float32Array(values.length);
      await input.fill(back);
      input.close();
      expect(
        back.every((value, i) => value === i),
        name,
      ).toBe(true);
    }
    python(`
import numpy as np, scipy.io
for case in ${JSON.stringify(cases)}:
    name = case["name"]
    x = scipy.io.loadmat(name)["x"] if name.endswith("mat") else np.load(name)["x"] if name.endswith("npz") else np.load(name)
    right = np.arange(2 * x.size, dtype="f4").view("c8").reshape(case["shape"]).transpose(case["axes"])
    assert x.dtype == np.complex64 and np.array_equal(x, right), name`);
  });

  test("files that MATLAB 4.2 to 7.4 wrote, from SciPy's own tests", async ({ skip }) => {
    const folder = python("import scipy.io.matlab as m; print(m.__path__[0], end='/tests/data')");
    skip(!existsSync(`${folder}/testcomplex_7.4_GLNX86.mat`), "this SciPy was packaged without its test data");
    await expectSameAsNumpy(
      `
for name in ["testcomplex", "testdouble", "testmatrix", "test3dmatrix", "testminus"]:
    for file in glob.glob(f"${folder}/{name}_[5-7]*.mat"):
        case(shutil.copy(file, "."), scipy.io.loadmat(file)[name])`,
      20,
    );
    const refused = (name: string) => expect(readAll(`${folder}/${name}.mat`)).rejects;
    const [hdf5, level5] = await Promise.all(
      ["testhdf5", "testdouble"].map((name) => readAll(`${folder}/${name}_7.4_GLNX86.mat`)),
    );
    expect([hdf5.shape, hdf5.values]).toEqual([level5.shape, level5.values]);
    const field = await readAll(`${folder}/teststruct_7.4_GLNX86.mat:teststruct.complexfield`);
    expect([...field.values]).toEqual([Math.SQRT2, Math.E, Math.PI].flatMap((x) => [Math.fround(x), Math.fround(x)]));
    await refused("testdouble_4.2c_SOL2").toThrow(/version 5 to 7/);
    await refused("testsparse_7.4_GLNX86").toThrow(/sparse/);
    await refused("teststruct_7.4_GLNX86").toThrow(/a struct with the fields "stringfield".*:teststruct\.stringfield/);
  });

  test("pickles and structured arrays are refused with the remedy", async () => {
    python(`import numpy as np; np.save("o.npy", np.array([{}])); np.save("s.npy", np.zeros(3, "f4,f4"))`);
    await expect(readAll(path("o.npy"))).rejects.toThrow(/pickled.*complex64/);
    await expect(readAll(path("s.npy"))).rejects.toThrow(/structured.*complex64/);
  });

  test.each([[[]], [[5]], [[2, 1, 3, 4]]])("NumPy reads what we write, with rows of %j", async (rowShape) => {
    const values = new Float32Array(2 * 120).map((_, i) => i);
    await withOutputs([], async (outputs) => {
      const options = { isWaveform: false, rowShape, rows: undefined, provenance: { fields: {} }, onWarning() {} };
      const sink = await openSink(outputs, path("ours.npy"), options);
      await sink.write(values);
      await sink.finish();
    });
    python(`
import numpy as np
x = np.load("ours.npy", mmap_mode="r")
assert x.dtype == np.complex64 and x.offset % 64 == 0
assert np.array_equal(x, np.arange(240, dtype="f4").view("c8").reshape(-1, *${JSON.stringify(rowShape)}))`);
  });
});

describe("bad arrays", () => {
  const small = npyBytes([3], seeded(1).gaussian(6));

  test.each([
    ["claim.npy", npyBytes([1e9, 1200], new Float32Array(8)), /\(1000000000, 1200\).*9600000000000 bytes/],
    ["claim.npz", zipBytes({ "x.npy": npyBytes([1e9, 1200], new Float32Array(8)) }, true), /9600000000000 bytes/],
    ["claim.mat", matBytes("x", [1e9, 1200], [new Float32Array(2), new Float32Array(2)], true), /1000000000, 1200/],
    ["two.npz", zipBytes({ "a.npy": small, "b.npy": small }, false), /"a", "b".*two\.npz:a/],
    ["up.npz", zipBytes({ "../a.npy": small }, false), /\.\.\/a\.npy/],
    ["nan.npy", npyBytes([2, 2], Float32Array.of(0, 0, 0, 0, 0, Number.NaN, 0, 0)), /\[1, 0\].*NaN/],
    ["huge.npy", npyBytes([1], Float64Array.of(1e300), "<f8"), /\[0\].*Infinity/],
    ["octave.mat", "# Created by Octave 8\n# name: x\n", /Octave.*'-v7'/],
    ["raw.npy", new Float32Array(8), /not an NPY file/],
    ["empty.cf32", "", /empty/],
    ["odd.dat", new Float32Array(8), /--format/],
  ])("%s", async (name, content, message) => {
    await expect(readAll(write(name, content))).rejects.toMatchObject({
      name: "InputError",
      message: expect.stringMatching(message),
    });
  });

  test("a mistyped array's name gets the nearest", async () => {
    const file = write("named.npz", zipBytes({ "grid.npy": small, "gains.npy": small }, false));
    await expect(readAll(`${file}:gird`)).rejects.toThrow(/Did you mean "grid"/);
  });

  test("one changed bit of an NPZ's data fails its checksum", async () => {
    const bytes = zipBytes({ "x.npy": small }, false);
    bytes[30 + "x.npy".length + 128] ^= 1;
    await expect(readAll(write("flipped.npz", bytes))).rejects.toThrow(/checksum/);
  });
});
