import { call } from "./api.js";
import { element, field, guarded, note, submitButton } from "./dom.js";
import { showEditor, showForm } from "./form.js";
import { showJob } from "./job.js";
import { showLists } from "./list.js";
import { showStudy } from "./study.js";

/** Makes a cheap request, which is refused if the server needs a key that the page lacks. */
const checkKey = () => call("GET", "/v1/jobs?limit=1");

/**
 * @param {HTMLElement} page
 * @returns {void}
 */
function showKey(page) {
  const key = element("input", { type: "password", id: "key", value: sessionStorage.getItem("key") ?? "" });
  const onsubmit = guarded(async () => {
    sessionStorage.setItem("key", key.value.trim());
    await checkKey();
    location.hash = "#/";
  });
  const form = element(
    "form",
    { onsubmit },
    field("API key", key),
    note("A server that has keys needs one of them. It is kept until this tab closes."),
    submitButton("Use this key"),
  );
  page.append(element("section", {}, form));
}

/** Stops the polling of a view when the user leaves it. */
let leaving = new AbortController();

/** Shows the view that the address names after its #. */
const route = guarded(async () => {
  leaving.abort();
  leaving = new AbortController();
  const [, view, id] = location.hash.split("/");
  const page = element("div");
  const main = document.querySelector("main");
  main?.replaceChildren(page);
  scrollTo(0, 0);
  main?.focus({ preventScroll: true });
  if (view === "key") return showKey(page);
  if (view === "studies" && id) return showStudy(page, encodeURIComponent(id), leaving.signal);
  if (view === "jobs" && id) return showJob(page, encodeURIComponent(id), leaving.signal);
  if (view === "jobs") return showLists(page, ["jobs", "studies"]);
  if (view === "files") return showLists(page, ["datasets", "networks"]);
  if (view === "json") return showEditor(page);
  return showForm(page);
});

addEventListener("hashchange", route);
route();
