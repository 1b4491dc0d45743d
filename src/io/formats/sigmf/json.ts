// JSON whose integers may pass 2^53, as SigMF's indices do. Those are held as bigint.
import { createScanner } from "jsonc-parser";
import { InputError, messageOf } from "../../../checks/errors.js";
import { decodeText, isLegacyText, lineAt } from "../../../scenario/text.js";

/** Marks a string as a long integer, on its way through the engine's own JSON. No real text starts with it. */
const MARK = "\uffffinteger ";

function markLongIntegers(text: string): string {
  const scanner = createScanner(text, true);
  let marked = "";
  let copied = 0;
  for (scanner.scan(); scanner.getTokenOffset() < text.length; scanner.scan()) {
    const token = text.slice(scanner.getTokenOffset(), scanner.getPosition());
    if (!/^-?\d{16,40}$/.test(token) || Number.isSafeInteger(Number(token))) continue;
    marked += `${text.slice(copied, scanner.getTokenOffset())}"${MARK}${token}"`;
    copied = scanner.getPosition();
  }
  return marked + text.slice(copied);
}

const unmark = (_key: string, value: unknown): unknown =>
  typeof value === "string" && value.startsWith(MARK) && /^-?\d+$/.test(value.slice(MARK.length))
    ? BigInt(value.slice(MARK.length))
    : value;

export function parseJson(bytes: Uint8Array): unknown {
  const text = decodeText(bytes);
  try {
    const document = JSON.parse(text);
    return /\d{16}/.test(text) ? JSON.parse(markLongIntegers(text), unmark) : document;
  } catch (error) {
    const cause = messageOf(error)
      .replace(/\s+/g, " ")
      .replace(/ in JSON at position (\d+).*/, (_, offset) => ` on line ${lineAt(text, Number(offset))}`);
    const remedy = isLegacyText(bytes) ? " Save it as UTF-8." : "";
    throw new InputError(`the metadata is not valid JSON: ${cause}.${remedy}`);
  }
}

export function formatJson(document: unknown): string {
  const text = JSON.stringify(document, (_key, value) => (typeof value === "bigint" ? MARK + value : value), 2);
  return `${text.replace(new RegExp(`"${MARK}(-?\\d+)"`, "g"), "$1")}\n`;
}
