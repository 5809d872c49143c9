// Behaviour that any page can ask for with a data attribute.

// data-key="n": pressing that key outside a field activates the element.
document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target.closest("input, textarea, select, [contenteditable]")) return;
  const target = document.querySelector(`[data-key="${CSS.escape(event.key)}"]`);
  if (!target) return;
  event.preventDefault();
  target.click();
});

// data-copy="#id": copy that element's text.
document.addEventListener("click", async (event) => {
  const button = event.target.closest("[data-copy]");
  if (!button) return;
  const source = document.querySelector(button.dataset.copy);
  if (navigator.clipboard) {
    await navigator.clipboard.writeText(source.textContent);
  } else {
    // A server reached over plain HTTP gets no clipboard API.
    getSelection().selectAllChildren(source);
    if (!document.execCommand("copy")) return;
  }
  button.label ??= button.textContent;
  button.textContent = "Copied";
  setTimeout(() => (button.textContent = button.label), 1500);
});

// data-confirm="Question?" on a form or its button: ask before submitting.
document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

// data-autosubmit on a form: submit when any field changes.
document.addEventListener("change", (event) => {
  event.target.closest("form[data-autosubmit]")?.requestSubmit();
});

// htmx drops a failed response in silence, so say what happened.
function showFailure(text) {
  const notice = Object.assign(document.createElement("div"), {
    className: "notice error",
    textContent: text,
  });
  document.getElementById("notices").replaceChildren(notice);
}

document.addEventListener("htmx:responseError", ({ detail }) => {
  const page = new DOMParser().parseFromString(detail.xhr.responseText, "text/html");
  showFailure(page.querySelector(".notice")?.textContent ?? "The server could not do that.");
});
document.addEventListener("htmx:sendError", () => showFailure("The server cannot be reached."));
