import { call } from "./api.js";
import { button, element, show, table } from "./dom.js";

/** @param {string | null} from @param {string | null} to @returns {string} */
const seconds = (from, to) => from && to ? `${show((Date.parse(to) - Date.parse(from)) / 1000, 2)} s` : "–";

/** @param {HTMLElement} box @param {"jobs" | "studies"} kind @param {string} cursor @returns {Promise<void>} */
async function fill(box, kind, cursor) {
  const page = await call("GET", `/v1/${kind}?cursor=${cursor}`), timed = kind === "jobs";
  /** @param {any} item @returns {unknown[]} */
  const row = (item) => [
    element("a", { href: `#/${kind}/${item.id}` }, item.name || item.type), item.type, item.status, new Date(item.created_at).toLocaleString(),
    ...timed ? [item.progress?.objective, seconds(item.created_at, item.started_at), seconds(item.started_at, item.finished_at)] : [],
    button("Delete", async () => {
      if (!confirm(`Delete ${item.name || item.type} and its results?`)) return;
      await call("DELETE", `/v1/${kind}/${item.id}`);
      await fill(box, kind, cursor);
    })];
  box.replaceChildren(element("h2", {}, timed ? "Jobs" : "Studies"),
    page[kind].length ? table(["Name", "Type", "Status", "Submitted", ...timed ? ["Objective", "Waited", "Ran"] : [], ""], page[kind].map(row)) : element("p", {}, "None yet."),
    button("Newest", () => fill(box, kind, "")), ...page.next ? [button("Older", () => fill(box, kind, page.next))] : []);
}

/** @param {HTMLElement} page @returns {Promise<void>} */
export async function showList(page) {
  const jobs = element("section"), studies = element("section");
  page.append(jobs, studies);
  await Promise.all([fill(jobs, "jobs", ""), fill(studies, "studies", "")]);
}
