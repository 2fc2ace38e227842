import { call } from "./api.js";
import { element, field, guarded } from "./dom.js";
import { showForm } from "./form.js";
import { showJob } from "./job.js";
import { showList } from "./list.js";
import { showStudy } from "./study.js";

/** @param {HTMLElement} page @returns {void} */
function showKey(page) {
  const key = element("input", { type: "password", id: "key", value: sessionStorage.getItem("key") ?? "" });
  const onsubmit = guarded(async () => {
    sessionStorage.setItem("key", key.value.trim());
    await call("GET", "/v1/jobs?limit=1");
    location.hash = "#/";
  });
  page.append(element("section", {}, element("form", { onsubmit }, field("API key", key),
    element("p", { className: "note" }, "A server that has keys needs one of them. It is kept until this tab closes."), element("button", { type: "submit" }, "Use this key"))));
}

let leaving = new AbortController();

const route = guarded(async () => {
  leaving.abort();
  leaving = new AbortController();
  const [, view, id] = location.hash.split("/"), page = element("div"), main = document.querySelector("main");
  main?.replaceChildren(page);
  main?.focus({ preventScroll: true });
  if (view === "key") return showKey(page);
  if (view === "studies" && id) return showStudy(page, encodeURIComponent(id), leaving.signal);
  if (view === "jobs") return id ? showJob(page, encodeURIComponent(id), leaving.signal) : showList(page);
  await showForm(page);
  await call("GET", "/v1/jobs?limit=1"); // Asks for a key before the user fills anything in.
});

addEventListener("hashchange", route);
route();
