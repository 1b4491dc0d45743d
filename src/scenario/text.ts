import { InputError } from "../checks/errors.js";

function utf16Order([first, second, third, fourth]: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  // Without a mark, UTF-16 shows in the zero half of its first Latin letters.
  if (first && second === 0 && third && fourth === 0) return "utf-16le";
  return first === 0 && second && third === 0 && fourth ? "utf-16be" : undefined;
}

/** True for bytes that are neither UTF-8 nor UTF-16. */
export function isLegacyText(bytes: Uint8Array): boolean {
  try {
    if (!utf16Order(bytes)) new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    return false;
  } catch {
    return true;
  }
}

function decodeBytes(bytes: Uint8Array): string {
  // Every key and number is ASCII, so a legacy code page can touch only comments and labels.
  return new TextDecoder(utf16Order(bytes) ?? (isLegacyText(bytes) ? "windows-1252" : "utf-8")).decode(bytes);
}

/** Text as editors save it, with no byte-order mark and with plain line ends. */
export function decodeText(input: string | Uint8Array): string {
  const text = typeof input === "string" ? input : decodeBytes(input);
  if (text.includes("\0")) throw new InputError("this is binary data, not text. Save it as UTF-8 or UTF-16 text.");
  const plain = text.replace(/^\uFEFF+/, "").replace(/\r\r?\n?/g, "\n");
  // Text copied from Markdown may still have its fence. The lines stay, so that their numbers do.
  return plain.trimStart().startsWith("```") ? plain.replace(/^```\w* *$/gm, "") : plain;
}

/** The line, from 1, that holds a character. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf("\n"); at >= 0 && at < offset; at = text.indexOf("\n", at + 1)) line++;
  return line;
}

/** Puts a place, such as a file and line, before the message of bad input. Other errors pass. */
export function placed(error: unknown, place: string): unknown {
  if (error instanceof InputError)
    error.message = `${place}${/^line \d/.test(error.message) ? "," : ":"} ${error.message}`;
  return error;
}
