import { InputError } from "../../checks/errors.js";
import type { Contents } from "./types.js";

export async function read(): Promise<Contents> {
  throw new InputError(
    "it is a SigMF collection, which only lists recordings. Name the .sigmf-meta file of one of them.",
  );
}
