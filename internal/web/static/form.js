import { Refusal, call, submit } from "./api.js";
import { SettingControl, applySettings } from "./control.js";
import { button, element, field, fields, folded, guarded, note, offer, report, section } from "./dom.js";
import { submitButton, twoColumns, warningList } from "./dom.js";
import { draft } from "./draft.js";
import { ExtrasControl } from "./extras.js";
import { Facts } from "./facts.js";
import { MapView } from "./map.js";
import { AreaControl, ListControl, PickingBar } from "./picking.js";
import { isAnywhere, adopt, ask, questions, settingsOf, tablesOf, travelCosts } from "./questions.js";
import { anywhere } from "./settings.js";
import { RoadsControl, SourceControl } from "./source.js";

/** @typedef {import("./control.js").Control} Control */

const emptyMapText = "Your places appear here as soon as a file is read.";

/** The form for one question, with a map of what it has so far. */
class Form {
  /** @type {Control[]} */
  controls = [];
  /** @type {MapView | undefined} */
  map;
  /** The latest reading of the files. An earlier one that ends later is dropped. */
  reading = Promise.resolve();
  readings = 0;
  bar = new PickingBar();
  mapBox = element("div", {}, note(emptyMapText));
  warnings = element("div");
  whereBox = element("div");
  listBox = element("div");
  areaBox = element("div");

  /**
   * @param {import("./control.js").State} state
   * @param {HTMLElement} first the part that chooses the question
   */
  constructor(state, first) {
    this.state = state;
    this.question = questions[draft.submission.type];
    const name = element("input", {
      value: draft.submission.name ?? "",
      maxLength: 200,
      placeholder: this.question.text,
    });
    name.onchange = () => {
      draft.set("name", name.value || undefined);
      draft.save();
    };
    const parts = [this.dataPart(), ...this.sitesPart(), ...this.travelPart(), this.assumptionsPart()];
    const last = element("section", {}, field("A name for this run", name), submitButton("Solve"));
    const form = element("form", { noValidate: true, onsubmit: guarded(() => this.solve()) }, first, ...parts, last);
    const picture = element("section", { className: "beside" }, this.bar.node, this.mapBox, this.warnings);
    this.node = twoColumns(form, picture);
    this.node.classList.add("even");
  }

  /**
   * @param {Control} control
   * @returns {HTMLElement}
   */
  add(control) {
    this.controls.push(control);
    return control.node;
  }

  /** @returns {HTMLElement} */
  dataPart() {
    return section(
      "Your files",
      note("CSV, Excel, GeoJSON, a zipped Shapefile, GeoPackage or KML."),
      ...this.question.tables.map((table) => this.add(new SourceControl(table, this))),
    );
  }

  /** @returns {HTMLElement[]} */
  sitesPart() {
    const { candidates, areas, onlyBoxes } = this.question;
    if (this.question.settings.includes(anywhere)) this.whereBox.append(this.add(new SettingControl(anywhere, this)));
    if (candidates) {
      this.listBox.append(
        this.add(new SourceControl(candidates, this)),
        this.add(new ListControl(candidates.path, this)),
      );
    }
    if (areas) this.areaBox.append(this.add(new AreaControl("region", this.question, this)));
    if (areas && !onlyBoxes) this.areaBox.append(this.add(new AreaControl("exclude", this.question, this)));
    return candidates || areas ? [section("Where it may go", this.whereBox, this.listBox, this.areaBox)] : [];
  }

  /** Hides the list or the areas, whichever does not apply, unless the user has given something there. */
  showSitesPart() {
    if (!this.question.candidates) return;
    this.listBox.hidden = isAnywhere() && !draft.get(this.question.candidates.path);
    this.areaBox.hidden = !isAnywhere() && !draft.get("problem/region") && !draft.get("problem/exclude");
  }

  /** @returns {HTMLElement[]} */
  travelPart() {
    if (!this.question.travels) return [];
    const roads = this.add(new RoadsControl(this));
    const costs = folded("Use my own table of travel times", this.add(new SourceControl(travelCosts, this)));
    costs.open = Boolean(draft.get(travelCosts.path));
    return [section("Travel", roads, costs)];
  }

  /** @returns {HTMLElement} */
  assumptionsPart() {
    const settings = settingsOf(this.question)
      .filter((setting) => setting !== anywhere)
      .map((setting) => this.add(new SettingControl(setting, this)));
    const shown = [...this.controls.flatMap((control) => control.paths), "problem/travel/network"];
    return section("Assumptions", fields(...settings), this.add(new ExtrasControl(shown, this)));
  }

  /** Brings the draft and the controls up to date with the user's choices. */
  refresh() {
    const settings = settingsOf(this.question);
    applySettings(settings, this.state.facts);
    this.state.facts = new Facts(this.state.preview?.map); // They depend on the chain.
    applySettings(settings, this.state.facts);
    for (const control of this.controls) control.update();
    this.showSitesPart();
    draft.save();
  }

  /**
   * @param {boolean} [readsAgain]
   * @returns {Promise<void>}
   */
  changed(readsAgain) {
    if (draft.get(travelCosts.path)) draft.set("problem/travel/network", undefined);
    this.refresh();
    if (readsAgain) this.reading = this.read().catch(report);
    return this.reading;
  }

  /** @returns {Promise<void>} */
  async read() {
    const number = ++this.readings;
    /** @type {import("./types.js").Preview} */
    const preview = await call("POST", "/v1/preview", JSON.stringify(draft.submission));
    if (number !== this.readings || !this.node.isConnected) return;
    this.state.preview = preview;
    this.refresh();
    this.showFaults(preview.errors);
    this.warnings.replaceChildren(...warningList(preview.warnings));
    if (!preview.map.layers.length) {
      this.map = undefined;
      this.mapBox.replaceChildren(note(emptyMapText));
    } else if (this.map) {
      this.map.show(preview.map);
    } else {
      this.map = new MapView(preview.map);
      this.mapBox.replaceChildren(this.map.node);
    }
  }

  /** @param {import("./picking.js").Task} task */
  pickOnMap(task) {
    if (!this.map) throw new Error("Choose a file with places first, so that there is a map.");
    this.bar.start(this.map, task);
  }

  /**
   * Shows each fault beside the control whose path is nearest to its pointer.
   * @param {import("./types.js").Fault[]} faults
   * @returns {Control | undefined} the first that has one
   */
  showFaults(faults) {
    const paths = this.controls
      .filter(({ node }) => !node.hidden)
      .flatMap((control) => control.paths.map((path) => ({ control, path: `/${path}/` })));
    const byControl = Map.groupBy(faults, ({ pointer }) => {
      const above = paths
        .filter(({ path }) => `${pointer}/`.startsWith(path))
        .sort((a, b) => b.path.length - a.path.length);
      const below = paths.find(({ path }) => path.startsWith(`${pointer}/`));
      const isGeneral = !above[0] || above[0].control instanceof ExtrasControl;
      return ((isGeneral ? below : undefined) ?? above[0])?.control ?? this.controls.at(-1);
    });
    for (const control of this.controls) {
      const worded = (byControl.get(control) ?? []).map(({ pointer, detail }) =>
        control instanceof ExtrasControl ? `${pointer.split("/").slice(2).join(" ")} ${detail}`.trim() : detail,
      );
      control.showFaults([...new Set(worded)]);
    }
    return this.controls.find((control) => byControl.has(control));
  }

  /** @returns {Promise<void>} */
  async solve() {
    await this.reading;
    let faults = tablesOf(this.question)
      .filter(({ path, none }) => !none && !draft.get(path))
      .map(({ path }) => ({ pointer: `/${path}`, detail: "choose a stored file, or upload one" }));
    const submission = structuredClone(draft.submission);
    submission.name ??= this.question.text;
    const { flows, facilities } = submission.problem;
    if (flows && facilities?.dataset) facilities.columns = { ...facilities.columns, sales: null };
    try {
      if (!faults.length) return await submit("jobs", JSON.stringify(submission));
    } catch (error) {
      if (!(error instanceof Refusal) || !error.faults.length) throw error;
      faults = error.faults;
    }
    const first = this.showFaults(faults);
    first?.node.closest("details")?.setAttribute("open", "");
    first?.firstInput()?.focus();
    first?.fault.scrollIntoView({ block: "center" });
  }
}

/**
 * @param {Record<string, string>} examples
 * @param {() => void} rebuild
 * @returns {HTMLElement}
 */
function questionPart(examples, rebuild) {
  const groups = Map.groupBy(Object.entries(questions), ([, { group }]) => group);
  const question = element(
    "select",
    { id: "question" },
    ...[...groups].map(([label, members]) =>
      element("optgroup", { label }, ...members.map(([value, { text }]) => element("option", { value }, text))),
    ),
  );
  question.value = draft.submission.type;
  question.onchange = () => {
    ask(question.value);
    rebuild();
    document.getElementById(question.id)?.focus();
  };
  const example = button("Fill in an invented example", () => {
    adopt(JSON.parse(examples[draft.submission.type]));
    rebuild();
  });
  const clear = button("Start again", () => {
    Object.assign(draft, { submission: { type: draft.submission.type, problem: {} }, chosen: {} });
    rebuild();
  });
  return element(
    "section",
    {},
    field("Your question", question),
    element("div", { className: "tools" }, example, clear),
  );
}

/**
 * @param {HTMLElement} page
 * @returns {Promise<void>}
 */
export async function showForm(page) {
  const [examples, { datasets }, { networks }] = await Promise.all(
    ["/web/examples.json", "/v1/datasets?limit=1000", "/v1/networks?limit=1000"].map((path) => call("GET", path)),
  );
  const rebuild = () => {
    const form = new Form({ facts: new Facts(), datasets, networks }, questionPart(examples, rebuild));
    page.replaceChildren(element("h1", {}, "Where should it go?"), form.node);
    form.changed(true);
  };
  rebuild();
}

/**
 * Shows the draft as JSON, for what the form has no fields for.
 * @param {HTMLElement} page
 * @returns {Promise<void>}
 */
export async function showEditor(page) {
  /** @type {Record<string, string>} */
  const examples = await call("GET", "/web/examples.json");
  const own = JSON.stringify(draft.submission, null, 2);
  const text = element("textarea", { className: "code", spellcheck: false, value: own });
  const choice = element("select", { id: "example" });
  offer(choice, [["", "What the form has"], ...Object.keys(examples).map((name) => [name, `Invented: ${name}`])], "");
  choice.onchange = () => {
    text.value = examples[choice.value] ?? own;
  };
  const onsubmit = guarded(() => {
    // The text is not parsed here, so that the server words any fault in it.
    const isStudy = /"(scenarios|sweep)"\s*:/.test(text.value);
    return submit(isStudy ? "studies" : "jobs", text.value);
  });
  const form = element(
    "form",
    { onsubmit },
    field("Start from", choice),
    field("Submission", text),
    submitButton("Solve"),
  );
  page.append(element("h1", {}, "A submission as JSON"), element("section", {}, form));
}
