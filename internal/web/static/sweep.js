import { Refusal, call, submit } from "./api.js";
import { button, element, field, fields, guarded, note, offer, section } from "./dom.js";
import { readAt, writeAt } from "./draft.js";
import { plain, roundStep } from "./words.js";

/** More values would make a long wait, and a crowded table. */
const mostValues = 50;
const suggestedSteps = 6;
/** In the list of settings, this stands for taking the problem's scenarios one by one. */
const eachScenario = "attraction_scenarios";

/**
 * @param {string} name the setting's
 * @param {number} value
 * @returns {number[]} the first and the last value of a sweep round it, and its step
 */
function suggestRange(name, value) {
  if (name === "count") return [1, Math.max(2 * value, suggestedSteps), Math.ceil(value / suggestedSteps)];
  const step = roundStep((value || 1) / (suggestedSteps - 2));
  const onStep = (/** @type {number} */ x) => Number((step * Math.max(Math.round(x / step), 1)).toPrecision(10));
  return [onStep(value / 2), onStep(1.5 * value || suggestedSteps * step), step];
}

/**
 * @param {import("./settings.js").Setting} setting
 * @param {number[]} range the first value, the last and the step
 * @returns {{name: string, patch: object}[]}
 */
function scenariosOf({ label, swept = [] }, [from, to, step]) {
  const slack = 1e-9; // So 0.1 to 0.3 in steps of 0.1 has its last value.
  const count = Math.floor((to - from) / step + slack) + 1;
  if (!(count >= 1 && count <= mostValues)) {
    const detail = `give a range with 1 to ${mostValues} values`;
    throw new Refusal(0, { errors: [{ pointer: "", detail }] });
  }
  return Array.from({ length: count }, (_, k) => {
    const value = Number((from + k * step).toPrecision(12));
    const patch = {};
    for (const path of swept) writeAt(patch, path, value);
    return { name: `${label} = ${value}`, patch };
  });
}

/**
 * @param {any} submission
 * @param {import("./questions.js").Question} question
 * @returns {HTMLElement}
 */
function sweepForm(submission, question) {
  const settings = question.settings.filter(({ swept, path }) => swept && readAt(submission, path) !== undefined);
  const choices = settings.map(({ name, label }) => [name, label]);
  if (submission.problem[eachScenario]) choices.unshift([eachScenario, "Each of the scenarios alone"]);
  if (!choices.length) return note("This problem has no number to vary.");
  const choice = element("select", { id: "swept" });
  offer(choice, choices, choices[0][0]);
  const inputs = ["From", "To", "In steps of"].map((label) => ({
    label,
    input: element("input", { type: "number", step: "any" }),
  }));
  const range = fields(...inputs.map(({ label, input }) => field(label, input)));
  const chosen = () => settings.find(({ name }) => name === choice.value);
  choice.onchange = () => {
    const setting = chosen();
    range.hidden = !setting;
    const suggested = setting ? suggestRange(setting.name, readAt(submission, setting.path)) : [];
    suggested.forEach((value, k) => Object.assign(inputs[k].input, { value }));
  };
  choice.dispatchEvent(new Event("change"));

  const fault = element("div", { className: "fault", role: "status" });
  const onsubmit = guarded(async () => {
    const setting = chosen();
    try {
      const varied = setting
        ? {
            scenarios: scenariosOf(
              setting,
              inputs.map(({ input }) => input.valueAsNumber),
            ),
          }
        : { sweep: { setting: eachScenario } };
      await submit("studies", JSON.stringify({ ...submission, ...varied }));
    } catch (error) {
      if (!(error instanceof Refusal) || !error.faults.length) throw error;
      fault.replaceChildren(element("p", {}, plain(error.faults[0].detail)));
    }
  });
  const run = element("button", { type: "submit", className: "quiet" }, "Solve each");
  return element("form", { onsubmit }, field("Vary", choice), range, fault, run);
}

/**
 * Offers to solve a job again for each value of one setting. Its problem may be large, so it is fetched on request.
 * @param {string} path the job's
 * @param {import("./questions.js").Question} question
 * @returns {HTMLElement}
 */
export function sweepSection(path, question) {
  const open = button("Vary one setting", async () => {
    const form = sweepForm(await call("GET", `${path}/problem`), question);
    open.replaceWith(form);
    form.querySelector("select")?.focus();
  });
  return section("What if?", note("See how the answer changes with one of the assumptions."), open);
}
