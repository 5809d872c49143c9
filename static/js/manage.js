// A long list of checkboxes gets a search box. Ticked items stay in view.
for (const list of document.querySelectorAll(".checklist")) {
  if (list.children.length < 20) continue;
  const subject = list.closest("fieldset").querySelector("legend").textContent;
  const search = Object.assign(document.createElement("input"), {
    type: "search",
    className: "checklist-search",
    placeholder: "Search",
    ariaLabel: `Search in ${subject}`,
  });
  search.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  search.addEventListener("input", () => {
    const text = search.value.trim().toLowerCase();
    for (const label of list.children) {
      label.hidden = !label.control.checked && !label.textContent.toLowerCase().includes(text);
    }
  });
  list.before(search);
}

// data-only-for="kind=level": show this part of a form only while that field has that value.
for (const part of document.querySelectorAll("[data-only-for]")) {
  const [name, value] = part.dataset.onlyFor.split("=");
  const form = part.closest("form");
  const update = () => (part.hidden = form.elements[name].value !== value);
  form.addEventListener("change", update);
  update();
}
