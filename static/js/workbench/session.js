// Keeps a form in step with the server: one request at a time, retried until it gets through.

import { annotate, element, read, reveal } from "./fields.js";

const PAUSE_MS = 300;
const RETRY_MS = 4000;
const PATIENCE_MS = 30000;
// A warning that appears while the hand is on its way to Submit has not been read.
const READING_MS = 2000;

/** A request that did not get through, and may if it is tried again. */
class Interruption extends Error {}

const link = (text, attributes) => Object.assign(element("a", "", text), attributes);

async function post(url, body, login) {
  // Read each time, since logging in again replaces the token.
  const token = document.cookie.match(/(?:^|; )[^=;]*csrftoken=([^;]+)/)?.[1] ?? "";
  const response = await fetch(url, {
    method: "POST",
    redirect: "manual",
    signal: AbortSignal.timeout(PATIENCE_MS),
    headers: { "Content-Type": "application/json", "X-CSRFToken": token },
    body: JSON.stringify(body),
  }).catch(() => null);
  const reply = await response?.json().catch(() => null);
  if (reply) return { ...reply, stale: response.status === 409 };
  if (response?.type === "opaqueredirect" || response?.status === 403) {
    const remedy = link("Log in again in a new tab", { href: login, target: "_blank" });
    throw Object.assign(new Interruption("Your login has expired or lacks the role for this."), { remedy });
  }
  throw new Interruption(response ? `The server answered with error ${response.status}.` : "The server cannot be reached.");
}

/** The browser's own store, which may be full or switched off. */
export const shelf = {
  put(key, value) {
    try {
      localStorage.setItem(key, JSON.stringify(value));
      return true;
    } catch {
      return false;
    }
  },
  under(prefix) {
    try {
      const keys = Object.keys(localStorage).filter((key) => key.startsWith(prefix));
      return keys.map((key) => ({ key, ...JSON.parse(localStorage.getItem(key)) }));
    } catch {
      return [];
    }
  },
  drop(key) {
    try {
      localStorage.removeItem(key);
    } catch {
      // A store that is switched off holds nothing to drop.
    }
  },
};

export class Session {
  /** Called with each reply that describes the form as it stands. */
  onFeedback = () => {};
  /** Called with the server's version when it is not the one this page began from. */
  onOvertaken = () => {};
  /** While set, nothing is sent. */
  paused = false;

  #queue = Promise.resolve();
  #timer;
  #strict = false;
  #leaving = false;
  #shelved = true;
  /** The warnings that there has been time to read, or that have stopped a submission. */
  #seen = new Set();

  constructor(form, state, key, extras = {}) {
    Object.assign(this, { form, key, extras, version: state.version });
    this.saves = "saves" in form.dataset;
    this.answered = this.#typed();
    form.addEventListener("input", () => this.changed());
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.#submit();
    });
    // The second half of a double click must not wave through the warnings that the first met.
    this.#button.addEventListener("click", (event) => event.detail > 1 && event.preventDefault());
    for (const type of ["online", "focus"]) addEventListener(type, () => this.flush());
    document.addEventListener("visibilitychange", () => this.flush());
    addEventListener("beforeunload", (event) => {
      const atRisk = this.saves ? this.unanswered : !this.#shelved;
      if (atRisk && !this.#leaving) event.preventDefault();
    });
  }

  get unanswered() {
    return this.answered !== this.#typed();
  }

  get #button() {
    return this.form.querySelector(".action-bar .primary");
  }

  changed() {
    this.#shelve();
    this.say(this.saves ? "Saving…" : "");
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.flush(), PAUSE_MS);
  }

  /** Resolves once everything typed so far has been sent, or has failed to be. */
  flush() {
    clearTimeout(this.#timer);
    return this.#inTurn(() => this.#send());
  }

  show(reply) {
    annotate(this.form, reply.notes, this.#strict);
    for (const note of this.form.querySelectorAll(".note.warning")) {
      setTimeout(() => note.checkVisibility() && this.#seen.add(note.textContent), READING_MS);
    }
    if (reply.chart) this.form.querySelector("[data-chart]").innerHTML = reply.chart;
    this.onFeedback(reply);
  }

  say(text) {
    this.form.querySelector("[data-status]").textContent = text;
  }

  leave(url) {
    this.#leaving = true;
    shelf.drop(this.key);
    location.assign(url);
  }

  #typed() {
    return JSON.stringify(read(this.form));
  }

  #shelve() {
    if (this.#leaving) return;
    this.#shelved = shelf.put(this.key, { version: this.version, draft: { ...read(this.form), ...this.extras } });
  }

  #inTurn(step) {
    const result = this.#queue.then(step);
    this.#queue = result.catch(reportError);
    return this.#queue;
  }

  #trouble(...message) {
    this.#notice("error", message);
  }

  #notice(level, message) {
    const place = this.form.querySelector("[data-trouble]");
    const notice = Object.assign(element("div", `notice ${level}`, ...message), { role: "alert" });
    if (notice.textContent !== place.textContent) place.replaceChildren(...(message.length ? [notice] : []));
  }

  /** The server's reply, unless it did not come or tells of another version. */
  async #exchange(url, typed, seen) {
    const draft = { ...JSON.parse(typed), ...this.extras };
    let reply;
    try {
      reply = await post(url, { version: this.version, draft, seen }, this.form.dataset.login);
    } catch (error) {
      if (!(error instanceof Interruption)) throw error;
      const kept = this.#shelved ? "Your typing is kept in this browser." : "Keep this page open.";
      this.#trouble(`${error.message} ${kept} `, error.remedy ?? "");
      this.say(this.saves ? "Not saved yet" : "");
      if (this.unanswered) this.#timer = setTimeout(() => this.flush(), RETRY_MS);
      return null;
    }
    const reload = reply.stale ? link("Reload the page", { href: location.pathname + location.search }) : "";
    this.#trouble(...(reply.refusal && !reply.current ? [`${reply.refusal} `, reload] : []));
    if (!reply.current) return reply;
    if (reply.current.draft.tab === this.extras.tab) {
      // This tab's own save arrived, though the answer to it did not.
      this.version = reply.current.version;
      return this.#exchange(url, typed, seen);
    }
    this.onOvertaken(reply.current);
    return null;
  }

  async #send() {
    if (this.#leaving) return;
    if (this.paused) return this.say("Not saved yet");
    const typed = this.#typed();
    if (typed !== this.answered) {
      // Unknown until the answer comes: the save may arrive even if the answer does not.
      this.answered = null;
      const reply = await this.#exchange(this.form.dataset.preview, typed);
      if (reply?.refusal) this.say("Not saved");
      if (!reply || reply.refusal) return;
      this.answered = typed;
      this.version = reply.version ?? this.version;
      // Notes find their fields by position, so they wait if there has been more typing.
      if (this.unanswered) return this.#shelve();
      this.show(reply);
    } else if (!this.form.querySelector("[data-status]").textContent) {
      return;
    }
    if (this.saves) shelf.drop(this.key);
    this.say(this.saves ? "Draft saved" : "");
  }

  #submit() {
    const button = this.#button;
    if (button.ariaDisabled === "true") return;
    button.ariaDisabled = "true";
    const seen = [...this.#seen];
    this.flush();
    this.#inTurn(async () => {
      const reply = this.paused ? null : await this.#exchange(this.form.dataset.submit, this.#typed(), seen);
      if (reply?.next) return this.leave(reply.next);
      button.ariaDisabled = "false";
      if (this.paused) this.form.querySelector("[data-clash]").focus();
      if (!reply?.notes) return;
      this.#strict ||= !reply.caution;
      this.show(reply);
      if (!reply.caution) return reveal(this.form, "error");
      for (const { level, message } of reply.notes) if (level === "warning") this.#seen.add(message);
      this.#notice("warning", [reply.caution]);
      reveal(this.form, "warning");
    });
  }
}
