// Usage: node solve.js URL FILE. Prints the result. LOCUS_KEY is the API key, if the server has keys.
import { readFile } from "node:fs/promises";

/**
 * `npm run types` writes these from openapi.yaml.
 * @typedef {import("./locus.d.ts").components["schemas"]} Schemas
 */

/** How long the server may hold each request while the job runs. */
const waitSeconds = 30;

const [server, file] = process.argv.slice(2);

/**
 * Posts the body if there is one, and otherwise gets the path.
 * @param {string} path
 * @param {string} [body]
 * @returns {Promise<any>}
 */
async function call(path, body) {
  const headers = { Authorization: `Bearer ${process.env.LOCUS_KEY ?? ""}` };
  const reply = await fetch(server + path, { method: body ? "POST" : "GET", body, headers });
  if (!reply.ok) throw new Error(await reply.text());
  return reply.json();
}

const submission = await readFile(file, "utf8");
/** @type {Schemas["Job"]} */
let job = await call("/v1/jobs", submission);
while (job.status === "queued" || job.status === "running") {
  job = await call(`${job.links.self}?wait=${waitSeconds}`);
}

/** @type {Schemas["Result"]} */
const result = await call(job.links.result);
console.log(JSON.stringify({ outcome: result.outcome, objective: result.objective, solution: result.solution }));
