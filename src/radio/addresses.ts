import { type FieldPath, InputError, show } from "../checks/errors.js";
import { LIMITS } from "../checks/limits.js";
import { fields, list } from "../checks/values.js";

/** One for each antenna. A list is empty where its direction is not carried. */
export interface Addresses {
  /** Where the station transmits. */
  readonly from: readonly string[];
  /** Where it reads. */
  readonly to: readonly string[];
}

const TCP = /^tcp:\/\/(\[[\da-f:.]+\]|[\w.*-]+):(\d{1,5})$/i;

export const isLoopback = (address: string): boolean => /^(ipc:|tcp:\/\/(127(\.\d+){3}|\[::1\]|lo):)/.test(address);

function addressOf(value: unknown, path: FieldPath, isBound: boolean): string {
  if (typeof value === "string" && /^ipc:\/\/[^*]+$/.test(value)) return value;
  const [, host, port] = TCP.exec(typeof value === "string" ? value : "") ?? [];
  if (!(Number(port) >= 1 && Number(port) <= 65_535)) {
    throw new InputError(`${show(value)} is not an address. Use one such as "tcp://127.0.0.1:2000".`, path);
  }
  if (!isBound && (host === "*" || host === "0.0.0.0")) {
    throw new InputError(`${show(value)} cannot be connected to. Name the radio's host, such as 127.0.0.1.`, path);
  }
  // ZeroMQ binds no host names.
  return `tcp://${host.toLowerCase() === "localhost" ? "127.0.0.1" : host}:${Number(port)}`;
}

/** `seen` gathers the addresses of all stations, as none may serve twice. */
export function resolveAddresses(
  value: unknown,
  path: FieldPath,
  needs: Record<keyof Addresses, boolean>,
  seen: Set<string>,
): Addresses {
  const given = fields(value, path, ["from", "to"]);
  const side = (key: keyof Addresses): string[] => {
    const [written, at] = [given[key], [...path, key]];
    if (!needs[key]) return [];
    if (written === undefined) {
      throw new InputError(`is missing. Give the address where it ${key === "from" ? "transmits" : "reads"}.`, at);
    }
    return (Array.isArray(written) ? list(written, at, LIMITS.antennasPerSide) : [written]).map((entry) => {
      const address = addressOf(entry, at, key === "to");
      if (seen.has(address))
        throw new InputError(`${address} is given twice. Give each antenna its own port, each way.`, at);
      seen.add(address);
      return address;
    });
  };
  return { from: side("from"), to: side("to") };
}
