export const isNode: boolean = typeof process === "object" && typeof process.versions?.node === "string";

/** Imports by a name that bundlers do not follow, so browser builds need no Node shims. */
export function importInNode<Module>(name: string): Promise<Module> {
  return import(/* @vite-ignore */ /* webpackIgnore: true */ name);
}
