// Binds a form to a JSON draft. In the markup, data-field is a value, data-group an object,
// data-list an array of data-item objects, and data-notes the place for remarks on a field.

const SCOPES = "[data-draft], [data-group], [data-item]";

/** The matching elements that belong to this scope and not to one inside it. */
export function own(scope, selector) {
  return [...scope.querySelectorAll(selector)].filter(
    (element) => element.parentElement.closest(SCOPES) === scope,
  );
}

export const field = (scope, name) => own(scope, `[data-field="${name}"]`)[0];

export function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

export function read(scope) {
  const draft = {};
  for (const input of own(scope, "[data-field]")) {
    const name = input.dataset.field;
    if (input.type === "checkbox") draft[name] = input.checked;
    else if (input.type === "radio") draft[name] = input.checked ? input.value : (draft[name] ?? null);
    else if (input.type === "hidden") draft[name] = JSON.parse(input.value);
    else draft[name] = input.value;
  }
  for (const group of own(scope, "[data-group]")) draft[group.dataset.group] = read(group);
  for (const list of own(scope, "[data-list]")) draft[list.dataset.list] = [...list.children].map(read);
  return draft;
}

/** Fields that the draft does not mention keep what they have. */
export function write(scope, draft) {
  for (const input of own(scope, "[data-field]")) {
    const value = draft[input.dataset.field];
    if (value === undefined) continue;
    if (input.type === "checkbox") input.checked = value;
    else if (input.type === "radio") input.checked = input.value === value;
    else if (input.type === "hidden") input.value = JSON.stringify(value);
    else setText(input, value);
  }
  for (const group of own(scope, "[data-group]")) {
    const value = draft[group.dataset.group];
    if (value) write(group, value);
  }
  for (const list of own(scope, "[data-list]")) {
    const items = draft[list.dataset.list];
    if (items) writeList(list, items);
  }
}

function setText(input, text) {
  // A level that the codebook no longer has must stay visible, for its error to make sense.
  if (input.options && ![...input.options].some((option) => option.value === text)) {
    input.add(new Option(text));
  }
  input.value = text;
}

function writeList(list, items) {
  if (!list.dataset.template) {
    items.forEach((item, position) => write(list.children[position], item));
    return;
  }
  const shown = items.length === 0 && "neverEmpty" in list.dataset ? [{}] : items;
  list.replaceChildren(...shown.map((item) => newItem(list, item)));
}

export function newItem(list, draft = {}) {
  const item = document.getElementById(list.dataset.template).content.firstElementChild.cloneNode(true);
  for (const inner of item.querySelectorAll("[data-list]")) writeList(inner, []);
  write(item, draft);
  return item;
}

/** The place for a note on a path such as entries.2.end, or the nearest one above it. */
function slotFor(form, where) {
  const parts = where.split(".");
  let scope = form;
  let slot;
  while (scope) {
    const name = parts.shift() ?? "";
    const named = (kind, value) => own(scope, `[data-${kind}="${CSS.escape(value)}"]`)[0];
    slot = named("notes", name) ?? slot;
    const inner = named("group", name) ?? named("list", name)?.children[parts.shift()];
    if (!inner && !named("notes", name)) slot = named("notes", "") ?? slot;
    scope = inner;
  }
  return slot ?? own(form, '[data-notes=""]')[0];
}

let slotCount = 0;

/** Put each note beside its field. What is merely missing shows only when `strict`. */
export function annotate(form, notes, strict) {
  const shown = notes.filter((note) => strict || note.level !== "missing");
  const bySlot = Map.groupBy(shown, (note) => slotFor(form, note.where));
  for (const slot of form.querySelectorAll("[data-notes]")) {
    const here = bySlot.get(slot) ?? [];
    const signature = JSON.stringify(here);
    // Left alone when nothing changed, so that a button in it keeps the focus.
    if (signature === (slot.signature ?? "[]")) continue;
    slot.signature = signature;
    slot.id ||= `notes-${++slotCount}`;
    const input = field(slot.closest(SCOPES), slot.dataset.notes);
    slot.replaceChildren(...here.map((note) => drawNote(note, input)));
    input?.setAttribute("aria-describedby", slot.id);
    if (input?.type !== "radio") input?.setAttribute("aria-invalid", Boolean(slot.querySelector(".error")));
  }
}

function drawNote({ level, message, options }, input) {
  const buttons = options.map((text) => {
    const button = Object.assign(element("button", "small", text), { type: "button" });
    button.addEventListener("click", () => {
      input.value = text;
      input.focus();
      input.dispatchEvent(new Event("input", { bubbles: true }));
    });
    return button;
  });
  return element("p", `note ${level === "missing" ? "error" : level}`, message, ...buttons);
}

/** Unfold every note of this level, and go to the first. */
export function reveal(form, level) {
  const slots = [...form.querySelectorAll(`.note.${level}`)].map((note) => note.parentElement);
  for (const slot of slots) unfold(slot);
  const [first] = slots;
  if (!first) return;
  const input = field(first.closest(SCOPES), first.dataset.notes);
  const target = input && !input.disabled ? input : first.parentElement.querySelector("input:enabled, select");
  unfold(target);
  target?.focus();
  first.scrollIntoView({ block: "center" });
}

function unfold(inner) {
  for (let box = inner?.closest("details"); box; box = box.parentElement.closest("details")) box.open = true;
}
