import { call } from "./api.js";
import { button, element, table } from "./dom.js";
import { questions } from "./questions.js";
import { counted, show } from "./words.js";

const millisecondsPerSecond = 1000;

/**
 * Words the time between two timestamps.
 * @param {string | null} from
 * @param {string | null} to
 * @returns {string}
 */
const duration = (from, to) =>
  from && to ? `${show((Date.parse(to) - Date.parse(from)) / millisecondsPerSecond, 2)} s` : "–";

/**
 * @param {string} kind
 * @returns {(item: any) => (Node | string)[]}
 */
const runCells =
  (kind) =>
  ({ id, name, type, status }) => [
    element("a", { href: `#/${kind}/${id}` }, name || type),
    questions[type]?.text ?? type,
    status,
  ];

/**
 * What is stored, with the titles and the cells of each kind's own columns.
 * @type {Record<string, {title: string, columns: string[], cells: (item: any) => (Node | string)[], loss: string}>}
 */
const kinds = {
  jobs: {
    title: "Runs",
    columns: ["Name", "Question", "Status", "Took"],
    cells: (job) => [...runCells("jobs")(job), duration(job.started_at, job.finished_at)],
    loss: "and its result",
  },
  studies: {
    title: "Studies",
    columns: ["Name", "Question", "Status"],
    cells: runCells("studies"),
    loss: "and its results",
  },
  datasets: {
    title: "Tables",
    columns: ["Name", "Size"],
    cells: ({ name, rows }) => [name || "unnamed", counted(rows, "row")],
    loss: "from the stored files",
  },
  networks: {
    title: "Roads",
    columns: ["Name", "Size"],
    cells: ({ name, ways }) => [name || "unnamed", counted(ways, "road")],
    loss: "from the stored files",
  },
};

/**
 * Fills a section with one page of one kind.
 * @param {HTMLElement} section
 * @param {string} kind
 * @param {string} cursor empty for the newest
 * @returns {Promise<void>}
 */
async function fill(section, kind, cursor) {
  const { title, columns, cells, loss } = kinds[kind];
  const page = await call("GET", `/v1/${kind}?cursor=${cursor}`);
  const rows = page[kind].map((/** @type {any} */ item) => {
    const remove = button("Delete", async () => {
      if (!confirm(`Delete ${item.name || "this"} ${loss}?`)) return;
      await call("DELETE", `/v1/${kind}/${item.id}`);
      localStorage.removeItem(`trials ${item.id}`);
      await fill(section, kind, cursor);
    });
    return [...cells(item), new Date(item.created_at).toLocaleString(), remove];
  });
  const titles = [...columns, "Added", ""].map((text) => ({ title: text }));
  const tools = element(
    "div",
    { className: "tools" },
    button("Newest", () => fill(section, kind, "")),
  );
  if (page.next) tools.append(button("Older", () => fill(section, kind, page.next)));
  section.replaceChildren(
    element("h2", {}, title),
    rows.length ? table(titles, rows) : element("p", {}, "None yet."),
    tools,
  );
}

/**
 * @param {HTMLElement} page
 * @param {string[]} listed the kinds
 * @returns {Promise<void>}
 */
export async function showLists(page, listed) {
  await Promise.all(listed.map((kind) => fill(page.appendChild(element("section")), kind, "")));
}
