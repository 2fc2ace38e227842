import { recall, remember } from "./dom.js";

const storageKey = "draft";

/**
 * @param {any} object
 * @param {string} path members with slashes between them
 * @returns {any} undefined if any is absent
 */
export const readAt = (object, path) => path.split("/").reduce((value, member) => value?.[member], object);

/**
 * Sets a member, and makes the objects on the way. Undefined removes it, and the objects that this leaves empty.
 * @param {any} object
 * @param {string} path
 * @param {unknown} value
 * @returns {void}
 */
export function writeAt(object, path, value) {
  const [member, ...rest] = path.split("/");
  let given = value;
  if (rest.length) {
    const inner = object[member] ?? {};
    writeAt(inner, rest.join("/"), value);
    given = Object.keys(inner).length ? inner : undefined;
  }
  if (given === undefined) {
    delete object[member];
  } else {
    object[member] = given;
  }
}

/** The submission that the form is about. It outlasts the view, so that Back finds the form as it was. */
class Draft {
  /** @type {{type: string, name?: string, problem: any, options?: any}} */
  submission = { type: "maximum-capture", problem: {} };
  /**
   * What the user has chosen, by the name of its setting or table. A setting that is not here follows the data.
   * It outlasts a change of the question. Null is a setting that was left empty.
   * @type {Record<string, unknown>}
   */
  chosen = {};

  constructor() {
    Object.assign(this, recall(sessionStorage, storageKey));
  }

  save() {
    remember(sessionStorage, storageKey, this);
  }

  /**
   * @param {string} path within the submission
   * @returns {any}
   */
  get(path) {
    return readAt(this.submission, path);
  }

  /**
   * @param {string} path
   * @param {unknown} value undefined removes it
   */
  set(path, value) {
    writeAt(this.submission, path, value);
    this.submission.problem ??= {};
  }
}

export const draft = new Draft();
