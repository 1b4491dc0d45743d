import type { Scenario } from "latetap";
import { byId, create, setText } from "./dom";
import { messageOf } from "./messages";
import type { State } from "./state";

/** The file travels in the URL, which Chrome limits to 2 MB once escaped. */
const MAX_FILE_BYTES = 500_000;

function decode(bytes: Uint8Array): string {
  const mark = (bytes[0] << 8) | bytes[1];
  return new TextDecoder({ 65534: "utf-16le", 65279: "utf-16be" }[mark] ?? "utf-8").decode(bytes);
}

async function read(file: File): Promise<State["file"]> {
  if (file.size > MAX_FILE_BYTES) {
    throw new Error(`${file.name} has ${file.size} bytes. The page takes ${MAX_FILE_BYTES}; use latetap run for more.`);
  }
  return { name: file.name, text: decode(new Uint8Array(await file.arrayBuffer())) };
}

export function download(name: string, text: string, type: string): void {
  const href = URL.createObjectURL(new Blob([text], { type }));
  Object.assign(create("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}

/** Its default value is what is running, and its value is what the user has typed. */
const editor = byId<HTMLTextAreaElement>("scenario-text");
const form = byId<HTMLFormElement>("editor");

export function bindFiles(onLoad: (file: State["file"]) => void, onError: (message: string) => void): void {
  const picker = byId<HTMLInputElement>("file");
  byId("load").onclick = () => picker.click();
  byId("save").onclick = () => download("scenario.json", editor.defaultValue, "application/json");
  byId("edit").onclick = () => editor.focus();
  form.onsubmit = (event) => {
    event.preventDefault();
    read(new File([editor.value], "edited scenario")).then(onLoad, (error) => onError(messageOf(error)));
  };
  picker.onchange = () => {
    const file = picker.files?.[0];
    if (file) read(file).then(onLoad, (error) => onError(messageOf(error)));
    // So that the same file can be picked again after an edit.
    picker.value = "";
  };
}

export function showScenario({ file }: State, scenario: Scenario): void {
  const text = `${JSON.stringify(scenario, null, 2)}\n`;
  // A refused edit changes nothing, and stays to be corrected.
  if (text !== editor.defaultValue) {
    editor.defaultValue = text;
    form.reset();
  }
  setText("loaded-name", file?.name ?? "");
  setText("loaded-text", file?.text ?? "");
  byId("loaded").hidden = !file;
}
