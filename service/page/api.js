// Calls to the public API. Addresses are relative, so the page works under a proxy's path prefix.

import { byId } from "./dom.js";

const KEY = "lotwise.key";
const BUSY = [502, 503, 504];
const PLAIN_WORDS = {
  404: "This run is no longer stored, or was made with another key. Plan it again from its files.",
  413: "Together the files are too large. Export fewer rows or columns, or have the limit raised: LOTWISE_MAX_BODY_MB.",
};
const RETRIES = 30;
const PAUSE_MS = 2000;

// `errors` names each field, with the `choices` that would settle it if it is a doubt.
export class Problem extends Error {
  constructor(message, errors = []) {
    super(message);
    this.errors = errors;
  }
}

// Asks for a key if one is needed, and waits for a service that is restarting. A POST is safe to repeat.
export async function call(path, { method = "GET", body, json } = {}) {
  const headers = {};
  if (method === "POST") headers["Idempotency-Key"] = crypto.getRandomValues(new Uint32Array(4)).join("-");
  if (json) headers["Content-Type"] = "application/json";
  for (let failures = 0; failures < RETRIES; ) {
    const key = sessionStorage.getItem(KEY);
    if (key) headers.Authorization = `Bearer ${key}`;
    const request = { method, headers, body: json ? JSON.stringify(json) : body };
    const reply = await fetch(`v1/${path}`, request).catch(() => null);
    if (reply?.ok) return reply;
    if (reply?.status === 401) {
      await askForKey(Boolean(key));
    } else if (!reply || BUSY.includes(reply.status)) {
      failures += 1;
      await new Promise((resume) => setTimeout(resume, PAUSE_MS));
    } else {
      const problem = await reply.json().catch(() => ({}));
      if (reply.status in PLAIN_WORDS) throw new Problem(PLAIN_WORDS[reply.status]);
      throw new Problem(problem.detail ?? `The service answered ${reply.status}.`, problem.errors);
    }
  }
  throw new Problem("The service cannot be reached. Reload the page once it is back.");
}

export const read = async (path, options) => (await call(path, options)).json();

// Waits for a job or a batch to end. `watch` sees each state, and ends the wait by returning false.
export async function follow(path, watch) {
  for (;;) {
    const state = await read(`${path}?wait=1`);
    if (watch(state) === false || !["queued", "running"].includes(state.status)) return state;
  }
}

// The key lasts as long as the tab.
async function askForKey(wasRefused) {
  const dialog = byId("key");
  const field = dialog.querySelector("input");
  byId("key-hint").textContent = wasRefused
    ? "That key was not accepted. Check it and try again."
    : "Whoever runs Lotwise for you has one. It is kept until you close this tab.";
  if (!dialog.open) {
    field.value = "";
    dialog.returnValue = "";
    dialog.showModal();
  }
  await new Promise((closed) => dialog.addEventListener("close", closed, { once: true }));
  if (!dialog.returnValue) throw new Problem("Nothing can be done here without a key.");
  sessionStorage.setItem(KEY, field.value.trim());
}
