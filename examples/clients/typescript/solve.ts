// Usage: node solve.js URL. It uses the types that openapi-typescript has generated with its default settings,
// builds one problem from values, and then solves the example of every type.
import createClient from "openapi-fetch";

import type { components, paths } from "../locus.js";

type Schemas = components["schemas"];

const client = createClient<paths>({ baseUrl: process.argv[2] });

async function solve(body: Schemas["Submission"]): Promise<Schemas["Result"]> {
  let { data: job, error } = await client.POST("/v1/jobs", { body });
  while (job && !job.finished_at) {
    ({ data: job, error } = await client.GET("/v1/jobs/{id}", {
      params: { path: { id: job.id }, query: { wait: 30 } },
    }));
  }
  if (!job) throw new Error(JSON.stringify(error));
  const { data: result } = await client.GET("/v1/jobs/{id}/result", { params: { path: { id: job.id } } });
  if (!result?.solution) throw new Error(`the ${job.type} job has no solution`);
  return result;
}

/** The type narrows the solution. A type that is missing here is an error of the compiler's. */
function describe(result: Schemas["Result"]): unknown {
  switch (result.type) {
    case "huff":
    case "ordered-median":
    case "ordered-rational":
    case "semi-obnoxious":
      return result.solution?.location;
    case "leader-follower":
      return result.solution?.leader.location;
    case "franchise":
      return result.solution?.front[result.solution.knee].location;
    case "expansion":
      return result.solution?.gain;
    case "maximum-capture":
      return result.solution?.market_share.after;
    case "p-median":
    case "p-center":
    case "maximal-covering":
    case "set-covering":
      return result.solution?.travel.mean;
    case "calibration":
      return result.solution?.attraction.decay_rate;
    default:
      return result satisfies never;
  }
}

// Invented data. What has a default is left out.
const store: Schemas["Submission"] = {
  type: "huff",
  problem: {
    demand: [
      { x: 1, y: 2, weight: 900 },
      { x: 6, y: 5 },
    ],
    facilities: [{ x: 4, y: 4, quality: 3 }],
    attraction: { decay_rate: 1.5 },
    new_facility: { quality: { min: 2, max: 2 } },
  },
  options: { gap: 1e-4 },
};

const { data: listed } = await client.GET("/v1/problem-types");
if (!listed) throw new Error("the types could not be listed");
for (const submission of [store, ...listed.types.map(({ example }) => example)]) {
  const result = await solve(submission);
  const figure = describe(result);
  if (figure === undefined) throw new Error(`the ${result.type} result lacks what its type promises`);
  console.log(`${result.type}: ${result.outcome}, ${String(figure)}`);
}
