// The conflict page: a choice and a reason for each conflict, with a preview of the outcome.

import { addEntry, enableEntries, focusEntry, refreshEntries } from "./entries.js";
import { element, field, read, write } from "./fields.js";
import { Session, shelf } from "./session.js";

const form = document.getElementById("resolution");
const state = JSON.parse(document.getElementById("state").textContent);
const conflicts = [...form.querySelectorAll(".conflict")];
// Decisions are kept for as long as the conflicts are the same ones.
const key = `npidb:${form.dataset.user}:${location.pathname}:${conflicts.map((c) => c.dataset.start + c.dataset.end)}.`;

function showOwnAnswers() {
  for (const conflict of conflicts) {
    const answer = conflict.querySelector(".own-answer");
    const list = answer.querySelector(".entry-forms");
    const appearing = answer.hidden;
    answer.hidden = read(conflict).choice !== "other";
    if (appearing && !answer.hidden && !list.children.length) addEntry(list, { ...conflict.dataset });
  }
  refreshEntries(form);
}

enableEntries(form);
form.addEventListener("input", showOwnAnswers);
const session = new Session(form, state, key);
session.onFeedback = ({ periods }) => {
  if (periods) form.querySelector("[data-periods]").replaceChildren(...periods.map((p) => element("li", "", p)));
};
session.show(state);

for (const { draft } of shelf.under(key)) {
  write(form, draft);
  showOwnAnswers();
  session.flush();
}

form.addEventListener("focusin", ({ target }) => {
  if (target.dataset.field !== "reason") return;
  const given = new Set(conflicts.map((conflict) => field(conflict, "reason").value).filter(Boolean));
  document.getElementById("reasons").replaceChildren(...[...given].map((reason) => new Option("", reason)));
});

// A digit answers the conflict in focus, or else the first one still open.
document.addEventListener("keydown", (event) => {
  const typing = event.target.matches("input:not([type=radio]), textarea, select");
  if (typing || event.ctrlKey || event.metaKey || event.altKey || !/^[0-3]$/.test(event.key)) return;
  const conflict = event.target.closest(".conflict") ?? conflicts.find((c) => !read(c).choice);
  const choice = ["other", "first", "second", "third"][event.key];
  const radio = conflict?.querySelector(`[type=radio][value="${choice}"]`);
  if (!radio) return;
  event.preventDefault();
  radio.click();
  const entry = choice === "other" && conflict.querySelector(".entry-form");
  if (entry) focusEntry(entry);
  else field(conflict, "reason").focus();
});
