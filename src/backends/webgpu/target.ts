import { rxFloatsOf } from "../slice.js";
import type { Batch, DeviceTarget } from "../types.js";
import { writeBuffer } from "./bindings.js";
import { lossOf } from "./loss.js";

/** Fills a target by way of the host, where the GPU cannot write to it directly. `check` may refuse the result. */
export async function fillTarget(
  batch: Batch,
  { device, buffer, atBytes }: DeviceTarget,
  run: (plain: Batch) => Promise<void>,
  check?: (rx: Float32Array) => void,
): Promise<void> {
  const rx = new Float32Array(batch.symbols * rxFloatsOf(batch));
  await run({ ...batch, target: undefined, rx: () => rx });
  check?.(rx);
  device.pushErrorScope("validation");
  const [, scope] = await Promise.all([
    (async () => writeBuffer(device, buffer, atBytes, rx))(),
    device.popErrorScope(),
  ]);
  const fault = lossOf(device).reason ?? scope?.message;
  if (fault !== undefined)
    throw new TargetError(`The result cannot be written to out: ${fault}. Pass a buffer of a working device.`);
}

/** The caller's own buffer has failed, which no other backend could mend. */
export class TargetError extends Error {}
