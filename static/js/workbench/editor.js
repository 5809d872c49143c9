// The timeline editor. Whenever two versions of the typing exist, the person chooses between them.

import { addEntry, announceChange, cite, enableEntries, focusEntry, hasEvidence, isBlank, refreshEntries } from "./entries.js";
import { element, field, read, write } from "./fields.js";
import { Session, shelf } from "./session.js";

const form = document.getElementById("editor");
const state = JSON.parse(document.getElementById("state").textContent);
const list = form.querySelector(".entry-forms");
const general = form.querySelector("[data-general]");
const clash = form.querySelector("[data-clash]");
const prefix = `npidb:${form.dataset.user}:${location.pathname}:`;
const tab = crypto.getRandomValues(new BigUint64Array(1))[0].toString(36);

function load(draft) {
  write(form, draft);
  for (const entry of list.children) {
    entry.querySelector("details").open = list.children.length === 1 || isBlank(entry);
  }
  general.open = draft.never_in_force || hasEvidence(read(form).evidence);
  refreshEntries(form);
  hideBlanksIfNever();
}

function hideBlanksIfNever() {
  for (const entry of list.children) entry.hidden = field(form, "never_in_force").checked && isBlank(entry);
}

/** A draft as this page would send it, without its blank entries. */
function tidied(draft) {
  const scratch = form.cloneNode(true);
  write(scratch, draft);
  for (const entry of scratch.querySelectorAll(".entry-form")) if (isBlank(entry)) entry.remove();
  return read(scratch);
}

function combined(here, other) {
  const union = (ours, theirs) => [...new Map([...ours, ...theirs].map((x) => [JSON.stringify(x), x])).values()];
  const joined = (ours, theirs) => union([ours], [theirs]).filter(Boolean).join("\n\n");
  return {
    entries: union(here.entries, other.entries),
    never_in_force: here.never_in_force || other.never_in_force,
    evidence: {
      citations: union(here.evidence.citations, other.evidence.citations),
      comment: joined(here.evidence.comment, other.evidence.comment),
    },
    reason: joined(here.reason, other.reason),
  };
}

function summary({ entries, never_in_force, evidence }) {
  const sources = (...parts) => parts.flatMap((part) => part.citations).filter((c) => c.url).length;
  const lines = entries.map((entry) => {
    const start = entry.before_window ? "before the window" : entry.start || "no start yet";
    const end = entry.until_next ? "the next entry" : entry.still_in_force ? "still in force" : entry.end;
    const count = sources(entry.start_evidence, entry.end_evidence);
    return `From ${start} to ${end || "no end yet"}, value ${entry.value || "blank"}, ${count} source${count === 1 ? "" : "s"}`;
  });
  if (never_in_force) lines.push("Never in force");
  if (hasEvidence(evidence)) lines.push("Evidence for the timeline as a whole");
  return lines.length ? lines : ["No entries"];
}

async function chooseBetween(title, otherDraft) {
  const other = tidied(otherDraft);
  if (JSON.stringify(other) === JSON.stringify(tidied(read(form)))) return;
  session.paused = true;
  session.say("Not saved yet");
  clash.querySelector("[data-clash-title]").textContent = title;
  clash.querySelector("[data-clash-summary]").replaceChildren(...summary(other).map((line) => element("li", "", line)));
  clash.hidden = false;
  clash.scrollIntoView({ block: "center" });
  const keep = await new Promise((resolve) => {
    clash.onclick = ({ target }) => target.dataset.keep && resolve(target.dataset.keep);
  });
  if (keep !== "here") load(keep === "both" ? combined(tidied(read(form)), other) : other);
  clash.hidden = true;
  session.paused = false;
  form.querySelector('[data-do="add"]').focus();
}

function sendAgain() {
  session.answered = null;
  session.changed();
}

/** Typing that never reached the server, from a tab that was closed or reloaded. */
async function recover() {
  let untouched = true;
  for (const { key, version, draft } of shelf.under(prefix)) {
    if (untouched && (version === state.version || draft.tab === state.draft.tab)) {
      load(draft);
      document.getElementById("notices").append(element("div", "notice", "Your unsaved typing has been restored."));
    } else {
      await chooseBetween("This browser holds other typing for this timeline that was never saved.", draft);
    }
    untouched = false;
    sendAgain();
    shelf.drop(key);
  }
}

async function go(url) {
  await session.flush();
  if (!session.saves || !session.unanswered) location.assign(url);
}

enableEntries(form);
load(state.draft);
const session = new Session(form, state, prefix + tab, { tab });
session.onOvertaken = async (current) => {
  await chooseBetween("Another version was saved meanwhile, in another tab or by someone else.", current.draft);
  session.version = current.version;
  sendAgain();
};
session.show(state);
recover();
if (!list.firstElementChild.hidden && isBlank(list.firstElementChild)) focusEntry(list.firstElementChild);

form.addEventListener("input", ({ target }) => {
  hideBlanksIfNever();
  if (target.dataset.field !== "never_in_force" || !target.checked) return;
  general.open = true;
  general.querySelector("input").focus();
});

let lastEvidence;
form.addEventListener("focusin", ({ target }) => {
  const side = { start: "start_evidence", end: "end_evidence" }[target.dataset.field];
  const ofDate = side && target.closest(".entry-form").querySelector(`[data-group="${side}"]`);
  lastEvidence = ofDate || target.closest("[data-group]") || lastEvidence;
});

document.addEventListener("click", (event) => {
  const target = event.target.closest("[data-do], [data-cite], [data-discard], a[data-shortcut]");
  if (!target) return;
  if (target.matches("a")) event.preventDefault();
  if (target.matches("[data-discard]")) session.leave(target.href);
  else if (target.matches("a")) go(target.href);
  else if (target.dataset.do === "apply") {
    go(`entries/${[...list.children].indexOf(target.closest(".entry-form"))}/apply/`);
  } else if (target.dataset.do === "inherit") {
    for (const entry of [...list.children].filter(isBlank)) entry.remove();
    const copies = state.parents_entries.map((draft) => addEntry(list, draft));
    for (const entry of copies) entry.querySelector("details").open = false;
    target.hidden = true;
    focusEntry(copies[0]);
    announceChange(form);
  } else if (target.matches("[data-cite]")) {
    const usable = lastEvidence?.isConnected && !lastEvidence.closest("[hidden]");
    cite(usable ? lastEvidence : form.querySelector("[data-group]:not([hidden] *)"), { ...target.dataset });
    announceChange(form);
  }
});
