import { address, type Query, request } from "../api/http";

const MAX_MIB = 512; // MAX_UPLOAD_BYTES in model/limits.py

/** Says here why files cannot be sent. A browser would report only that its request failed. */
async function check(files: File[]): Promise<void> {
  const size_mib = files.reduce((sum, { size }) => sum + size, 0) / 2 ** 20;
  if (size_mib > MAX_MIB) {
    throw new Error(
      `This is ${Math.ceil(size_mib)} MiB, and an upload can be ${MAX_MIB} MiB at most. Analyse it on the command line.`,
    );
  }
  for (const file of files) {
    try {
      await file.slice(0, 1).arrayBuffer();
    } catch {
      throw new Error(
        `The file ${file.name} has changed or moved since it was chosen. Choose it again.`,
      );
    }
  }
}

export async function upload(path: string, body: FormData, query?: Query): Promise<Response> {
  await check([...body.values()].filter((part) => part instanceof File));
  return request(address(path, query), { method: "POST", body });
}
