// "All in …" ticks every region of its group.
document.addEventListener("change", ({ target }) => {
  if (!target.matches("[data-all]")) return;
  for (const box of target.closest("fieldset").querySelectorAll("[name=rounds]")) box.checked = target.checked;
});
