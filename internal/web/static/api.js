/** An error reply, with its faults one to a line. */
export class Refusal extends Error {
  /** @param {number} status @param {{detail?: string, errors?: {pointer: string, detail: string}[]}} problem */
  constructor(status, problem) {
    const faults = (problem.errors ?? []).filter((fault) => fault.pointer).map((fault) => `${fault.pointer}: ${fault.detail}`);
    super(faults.join("\n") || problem.detail || `The server answered ${status}.`);
    this.status = status;
  }
}

/** @param {string} method @param {string} path @param {BodyInit} [body] @returns {Promise<Response>} */
async function send(method, path, body) {
  const key = sessionStorage.getItem("key");
  const response = await fetch(path, { method, body, headers: key ? { Authorization: `Bearer ${key}` } : {} });
  if (!response.ok) throw new Refusal(response.status, await response.json().catch(() => ({})));
  return response;
}

/** @param {string} method @param {string} path @param {BodyInit} [body] @returns {Promise<any>} */
export async function call(method, path, body) {
  const response = await send(method, path, body);
  return response.status === 204 ? null : response.json();
}

/** Gets a path, and tries again for as long as the server is busy or away.
 * @param {string} path @param {AbortSignal} signal @returns {Promise<any>} */
export async function poll(path, signal) {
  for (;;) {
    signal.throwIfAborted();
    try {
      return await call("GET", path);
    } catch (error) {
      if (error instanceof Refusal && error.status !== 503 && error.status !== 429) throw error;
      await new Promise((resume) => setTimeout(resume, 1000));
    }
  }
}

/** A plain link could not carry the key. @param {string} path @param {string} name @returns {Promise<void>} */
export async function download(path, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await (await send("GET", path)).blob());
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

/** @param {string} status @returns {boolean} */
export const ended = (status) => status !== "queued" && status !== "running";
