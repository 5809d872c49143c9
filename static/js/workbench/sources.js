// Suggests sources already in use, and fills in the title and archived address of a chosen one.

import { field, read } from "./fields.js";

const PAUSE_MS = 200;

export function offerSources(form) {
  const list = document.getElementById("sources");
  const known = new Map();
  let timer;

  async function suggest(input) {
    const typed = input.value;
    const onPage = [...form.querySelectorAll(".citation")].map(read).filter(({ url }) => url !== typed);
    // Suggestions are a convenience, and saving reports a lost connection or login.
    const { sources } = await fetch(`${list.dataset.url}?${new URLSearchParams({ q: typed.slice(0, 500) })}`)
      .then((response) => response.json())
      .catch(() => ({ sources: [] }));
    if (input.value !== typed) return;
    const offered = new Map([...sources, ...onPage].filter(({ url }) => url).map((s) => [s.url, s]));
    for (const [url, source] of offered) known.set(url, source);
    list.replaceChildren(...[...offered.values()].map(({ url, title }) => new Option(title, url)));
    if (input.isConnected && complete(input)) form.dispatchEvent(new Event("input"));
  }

  function complete(input) {
    const source = known.get(input.value);
    const blanks = ["title", "archived_url"]
      .map((name) => field(input.closest(".citation"), name))
      .filter((other) => !other.value && source?.[other.dataset.field]);
    for (const other of blanks) other.value = source[other.dataset.field];
    return blanks.length > 0;
  }

  for (const type of ["focusin", "input"]) {
    form.addEventListener(type, ({ target }) => {
      if (target.dataset.field !== "url") return;
      if (type === "focusin" && target.value) return;
      complete(target);
      clearTimeout(timer);
      timer = setTimeout(() => suggest(target), PAUSE_MS);
    });
  }
}
