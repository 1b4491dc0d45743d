import { messageOf } from "../checks/errors.js";
import { importInNode, isNode } from "./node.js";
import { mayHaveGpu, offerSwiftShader } from "./swiftshader.js";

/** Dawn crashes if its instance is collected while a device lives, so each is kept for good. */
const instances = new Map<boolean, Promise<GPU>>();

async function startDawn(hardwareOnly: boolean): Promise<GPU> {
  if (hardwareOnly && !(await mayHaveGpu())) throw new Error("This machine has no GPU.");
  const dawn = await importInNode<{ create(options: string[]): GPU }>("webgpu").catch((error) => {
    throw new Error(`Dawn (the webgpu package) cannot load here: ${messageOf(error).split("\n")[0]}.`, {
      cause: error,
    });
  });
  if (!hardwareOnly) await offerSwiftShader();
  // Drivers probe for a display, and complain on stderr when this is unset.
  if (process.platform === "linux") process.env.XDG_RUNTIME_DIR ??= "/nonexistent";
  return dawn.create([]);
}

/** The WebGPU entry point: the host's own, or Dawn in Node. Rejects with the reason when there is none. */
export async function loadGpu(hardwareOnly: boolean): Promise<GPU> {
  const own = globalThis.navigator?.gpu;
  if (own) return own;
  if (!isNode) {
    throw new Error(
      globalThis.isSecureContext
        ? "This browser has no WebGPU."
        : "WebGPU needs a page served over https or from localhost.",
    );
  }
  if (!instances.has(hardwareOnly)) instances.set(hardwareOnly, startDawn(hardwareOnly));
  return instances.get(hardwareOnly) as Promise<GPU>;
}
