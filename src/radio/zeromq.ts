// The part of the optional package `zeromq` that is used here. It has its own types, so that a build needs none of it.
import { messageOf } from "../checks/errors.js";

export interface Socket {
  readonly closed: boolean;
  readonly events: { on(type: "accept" | "disconnect", listener: () => void): unknown };
  bind(address: string): Promise<void>;
  connect(address: string): void;
  send(message: Uint8Array | Uint8Array[]): Promise<void>;
  receive(): Promise<Buffer[]>;
  close(): void;
}

export type ZeroMq = Record<"Request" | "Router", new (options: Record<string, number | boolean>) => Socket>;

const PACKAGE: string = "zeromq";

export async function loadZeroMq(): Promise<ZeroMq> {
  try {
    return await import(PACKAGE);
  } catch (cause) {
    throw new Error(
      `latetap radio needs the optional package zeromq, which did not load (${messageOf(cause).split("\n")[0]}). Install it beside latetap: npm install zeromq`,
      { cause },
    );
  }
}
