// How a list of entries behaves: adding, removing, the one-step choices, and the keyboard.

import { field, newItem, own, read, write } from "./fields.js";
import { offerSources } from "./sources.js";

// Option alone types accents on a Mac, and Ctrl with Alt does so elsewhere.
const ON_MAC = navigator.platform.startsWith("Mac");
const MAIN_FIELDS = "[data-field]:enabled:not([type=checkbox], [type=radio], [type=hidden], [data-aside])";

export const announceChange = (form) => form.dispatchEvent(new Event("input"));

const texts = ({ citations, comment }) => [comment, ...citations.flatMap(Object.values)];
export const hasEvidence = (evidence) => texts(evidence).some((text) => text.trim());

export function isBlank(entry) {
  const value = field(entry, "value");
  const draft = read(entry);
  const typed = [draft.start, draft.end, draft.households, draft.description];
  const chosen = [draft.before_window, draft.still_in_force, draft.until_next];
  return (
    !(value.options ? value.selectedIndex : value.value) &&
    ![...typed, ...chosen].some(Boolean) &&
    ![draft.start_evidence, draft.end_evidence].some(hasEvidence)
  );
}

export function addEntry(list, draft = {}, after = list.lastElementChild) {
  const entry = newItem(list, draft);
  entry.querySelector("details").open = true;
  if (after) after.after(entry);
  else list.append(entry);
  return entry;
}

export function focusEntry(entry) {
  const value = field(entry, "value");
  const start = field(entry, "start");
  (value.value && !start.disabled ? start : value).focus();
}

export function cite(evidence, citation = {}) {
  const list = own(evidence, "[data-list]")[0];
  const last = list.lastElementChild;
  if (citation.url !== undefined && !Object.values(read(last)).some(Boolean)) last.remove();
  list.append(newItem(list, citation));
  evidence.closest("details").open = true;
  field(list.lastElementChild, "url").focus();
}

/** Where a tick stands in for a date, the field says so. Its text is kept in case of an untick. */
function standIn(input, words) {
  input.example ??= input.placeholder;
  input.disabled = Boolean(words);
  input.placeholder = words || input.example;
}

/** Bring what depends on an entry's fields into line with them. */
export function refreshEntries(form) {
  for (const entry of form.querySelectorAll(".entry-form")) {
    const draft = read(entry);
    standIn(field(entry, "start"), draft.before_window && "before the window");
    standIn(field(entry, "end"), draft.until_next ? "the day before the change" : draft.still_in_force && "still in force");
    const [start, end] = [draft.start_evidence, draft.end_evidence].map(
      ({ citations }) => citations.filter((citation) => citation.url || citation.title).length,
    );
    entry.querySelector("[data-tally]").textContent =
      start + end ? `${start} source${start === 1 ? "" : "s"} for the start, ${end} for the end` : "";
    own(entry, '[data-group="end_evidence"]')[0].hidden =
      field(entry, "end").disabled && !hasEvidence(draft.end_evidence);
  }
  for (const citation of form.querySelectorAll(".citation")) {
    const { title, archived_url } = read(citation);
    const filled = [title && "titled", archived_url && "archived"].filter(Boolean);
    citation.querySelector("[data-filled]").textContent = filled.length ? `(${filled.join(", ")})` : "";
  }
}

/** "Changed to another value": the new entry takes over this one's end and its evidence. */
function continueWithAnotherValue(entry) {
  const { end, still_in_force, end_evidence } = read(entry);
  let next = entry.nextElementSibling;
  if (!next || end || still_in_force) {
    next = addEntry(entry.parentElement, { end, still_in_force, end_evidence }, entry);
    write(entry, { end: "", still_in_force: false, end_evidence: { citations: [], comment: "" } });
  }
  field(next, "value").focus();
}

function remove(entry) {
  const [list, previous] = [entry.parentElement, entry.previousElementSibling];
  const link = previous && field(previous, "until_next");
  const wasLinked = link?.checked;
  if (link) link.checked = false;
  entry.remove();
  const undo = list.closest(".own-answer, form").querySelector('[data-do="undo"]');
  (undo.steps ??= []).push(() => {
    if (previous?.isConnected) previous.after(entry);
    else list.prepend(entry);
    if (wasLinked) link.checked = true;
    focusEntry(entry);
  });
  undo.hidden = false;
  undo.focus({ preventScroll: true });
}

const ACTIONS = {
  add(button) {
    const list = button.closest(".own-answer, form").querySelector(".entry-forms");
    const last = list.lastElementChild;
    focusEntry(last && isBlank(last) && !last.hidden ? last : addEntry(list));
  },
  remove: (button) => remove(button.closest(".entry-form")),
  undo(button) {
    button.steps.pop()();
    button.hidden = button.steps.length === 0;
  },
  cite: (button) => cite(button.closest("[data-group]")),
  detach(button) {
    write(button.closest(".entry-form"), { origin: null });
    focusEntry(button.closest(".entry-form"));
  },
};

function onKey(form, event) {
  if (event.isComposing) return;
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    if (event.target.closest("form:not([data-draft])")) return;
    event.preventDefault();
    if (!event.repeat) form.requestSubmit();
  } else if (event.key === "Enter" && form.contains(event.target) && event.target.matches("input, select")) {
    event.preventDefault();
    const after = (other) => event.target.compareDocumentPosition(other) & Node.DOCUMENT_POSITION_FOLLOWING;
    const stops = form.querySelectorAll(`${MAIN_FIELDS}, .conflict, [data-do="add"], .action-bar .primary`);
    [...stops].find((stop) => after(stop) && stop.checkVisibility())?.focus();
  } else if (event.altKey && event.ctrlKey === ON_MAC && event.code.startsWith("Key")) {
    const letter = ON_MAC ? event.code.slice(3) : event.key;
    const selector = `[data-shortcut="${CSS.escape(letter.toLowerCase())}"]`;
    const around = [".entry-form", ".conflict"].map((outer) => event.target.closest(outer));
    const target =
      around.map((scope) => scope?.querySelector(selector)).find(Boolean) ??
      form.querySelector(`${selector}:not(.entry-form *, .conflict *)`);
    if (!target) return;
    event.preventDefault();
    target.focus();
    target.click();
  }
}

export function enableEntries(form) {
  form.addEventListener("click", (event) => {
    const button = event.target.closest("[data-do]");
    if (!ACTIONS[button?.dataset.do]) return;
    ACTIONS[button.dataset.do](button);
    announceChange(form);
  });
  form.addEventListener("input", ({ target }) => {
    const entry = target.closest(".entry-form");
    if (target.checked && target.dataset.field === "until_next") continueWithAnotherValue(entry);
    if (target.checked && target.dataset.field === "still_in_force") write(entry, { until_next: false });
    refreshEntries(form);
  });
  document.addEventListener("keydown", (event) => onKey(form, event));
  if (ON_MAC) for (const key of document.querySelectorAll("[data-modifier]")) key.textContent = "⌃⌥";
  offerSources(form);
}
