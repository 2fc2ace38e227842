const httpStatus = { noContent: 204, tooManyRequests: 429, unavailable: 503 };
/** The pause before asking a busy or absent server again. */
const retryMilliseconds = 1000;
/** How long a download's data is kept. The browser does not say when it has saved it. */
const downloadMilliseconds = 60000;

/** An error reply, with its faults one to a line. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {{detail?: string, errors?: {pointer: string, detail: string}[]}} problem
   */
  constructor(status, problem) {
    const faults = (problem.errors ?? []).filter((fault) => fault.pointer);
    const lines = faults.map((fault) => `${fault.pointer}: ${fault.detail}`);
    super(lines.join("\n") || problem.detail || `The server answered ${status}.`);
    this.status = status;
    this.faults = problem.errors ?? [];
  }
}

/**
 * Sends a request with the API key, and throws a Refusal if the reply is an error.
 * @param {string} method
 * @param {string} path
 * @param {BodyInit} [body]
 * @returns {Promise<Response>}
 */
async function send(method, path, body) {
  const key = sessionStorage.getItem("key");
  /** @type {Record<string, string>} */
  const headers = key ? { Authorization: `Bearer ${key}` } : {};
  const response = await fetch(path, { method, body, headers });
  if (!response.ok) {
    const problem = await response.json().catch(() => ({})); // A proxy's error page is not JSON.
    throw new Refusal(response.status, problem);
  }
  return response;
}

/**
 * Sends a request, and returns the JSON of its reply.
 * @param {string} method
 * @param {string} path
 * @param {BodyInit} [body]
 * @returns {Promise<any>}
 */
export async function call(method, path, body) {
  const response = await send(method, path, body);
  return response.status === httpStatus.noContent ? null : response.json();
}

/**
 * @param {unknown} error
 * @returns {boolean}
 */
function isWorthRetrying(error) {
  if (!(error instanceof Refusal)) return true; // The server was not reached.
  return error.status === httpStatus.unavailable || error.status === httpStatus.tooManyRequests;
}

/**
 * Gets a path, and tries again for as long as the server is busy or away.
 * @param {string} path
 * @param {AbortSignal} signal
 * @returns {Promise<any>}
 */
export async function poll(path, signal) {
  for (;;) {
    signal.throwIfAborted();
    try {
      return await call("GET", path);
    } catch (error) {
      if (!isWorthRetrying(error)) throw error;
      await new Promise((resume) => setTimeout(resume, retryMilliseconds));
    }
  }
}

/**
 * Saves a reply as a file. A plain link could not carry the key.
 * @param {string} path
 * @param {string} name
 * @returns {Promise<void>}
 */
export async function download(path, name) {
  const response = await send("GET", path);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), downloadMilliseconds);
}

/**
 * Submits a job or a study, and goes to its view.
 * @param {"jobs" | "studies"} kind
 * @param {string} body
 * @returns {Promise<void>}
 */
export async function submit(kind, body) {
  const created = await call("POST", `/v1/${kind}`, body);
  location.hash = `#/${kind}/${created.id}`;
}

/**
 * Stores a file, unless the server has the same one under its name.
 * @param {"datasets" | "networks"} kind
 * @param {File} file
 * @param {Record<string, string>} settings the empty ones are left out
 * @returns {Promise<any>}
 */
export function upload(kind, file, settings = {}) {
  const given = Object.entries(settings).filter(([, value]) => value);
  const query = new URLSearchParams([["name", file.name], ["reuse", "true"], ...given]);
  return call("POST", `/v1/${kind}?${query}`, file);
}

/**
 * @param {string} status a job's or a study's
 * @returns {boolean}
 */
export const ended = (status) => status !== "queued" && status !== "running";
