import { call } from "./api.js";
import { button, element, show, table } from "./dom.js";

const millisecondsPerSecond = 1000;
/** Times vary from run to run, so more digits would be noise. */
const timeDigits = 2;

/**
 * Words the time between two timestamps.
 * @param {string | null} from
 * @param {string | null} to
 * @returns {string}
 */
function duration(from, to) {
  if (!from || !to) return "–";
  const seconds = (Date.parse(to) - Date.parse(from)) / millisecondsPerSecond;
  return `${show(seconds, timeDigits)} s`;
}

/**
 * @param {"jobs" | "studies"} kind
 * @param {any} item a job or a study
 * @param {() => Promise<void>} refresh is called after a deletion
 * @returns {unknown[]}
 */
function row(kind, item, refresh) {
  const name = item.name || item.type;
  const link = element("a", { href: `#/${kind}/${item.id}` }, name);
  const cells = [link, item.type, item.status, new Date(item.created_at).toLocaleString()];
  if (kind === "jobs") {
    const waited = duration(item.created_at, item.started_at);
    const ran = duration(item.started_at, item.finished_at);
    cells.push(item.progress?.objective, waited, ran);
  }
  const remove = button("Delete", async () => {
    if (!confirm(`Delete ${name} and its results?`)) return;
    await call("DELETE", `/v1/${kind}/${item.id}`);
    await refresh();
  });
  return [...cells, remove];
}

/**
 * Fills a section with one page of jobs or studies.
 * @param {HTMLElement} section
 * @param {"jobs" | "studies"} kind
 * @param {string} cursor empty for the newest
 * @returns {Promise<void>}
 */
async function fill(section, kind, cursor) {
  const page = await call("GET", `/v1/${kind}?cursor=${cursor}`);
  /** @type {any[]} */
  const items = page[kind];
  const rows = items.map((item) => row(kind, item, () => fill(section, kind, cursor)));
  const jobHeaders = kind === "jobs" ? ["Objective", "Waited", "Ran"] : [];
  const headers = ["Name", "Type", "Status", "Submitted", ...jobHeaders, ""];
  section.replaceChildren(
    element("h2", {}, kind === "jobs" ? "Jobs" : "Studies"),
    rows.length ? table(headers, rows) : element("p", {}, "None yet."),
    button("Newest", () => fill(section, kind, "")));
  if (page.next) section.append(button("Older", () => fill(section, kind, page.next)));
}

/**
 * @param {HTMLElement} page
 * @returns {Promise<void>}
 */
export async function showList(page) {
  const jobs = element("section");
  const studies = element("section");
  page.append(jobs, studies);
  await Promise.all([fill(jobs, "jobs", ""), fill(studies, "studies", "")]);
}
