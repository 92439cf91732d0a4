// One item's full report, or a study of it, in a dialog.

import { call, follow, read } from "./api.js";
import { byId, save } from "./dom.js";

const STUDY = { patience: 1, time_limit: 10 };

const dialog = byId("item");
const frame = dialog.querySelector("iframe");
const studies = new Map();
let item = null;
let view = null;

export function openItem(jobId, name) {
  item = { jobId, name };
  byId("item-name").textContent = name;
  dialog.showModal();
  show("plan");
}

async function show(kind) {
  const mine = { kind, ...item };
  view = mine;
  for (const each of ["plan", "study"]) byId(`item-${each}`).setAttribute("aria-pressed", each === kind);
  frame.hidden = true;
  byId("item-save").disabled = true;
  const say = (text) => view === mine && (byId("item-status").textContent = text);
  say("Loading…");
  try {
    const jobId = kind === "plan" ? mine.jobId : await study(mine, say);
    if (view !== mine) return;
    mine.page = await (await call(`jobs/${jobId}/report`)).text();
    if (view !== mine) return;
    say("");
    // A frame that is put in anew adds no step to the browser's history.
    frame.remove();
    frame.srcdoc = mine.page;
    dialog.append(frame);
    frame.hidden = false;
    byId("item-save").disabled = false;
  } catch (error) {
    if (kind === "study") studies.delete(mine.jobId);
    say(error.message);
  }
}

// Each item is studied once. The study goes on if the dialog is closed, and is there on coming back.
async function study(mine, say) {
  if (!studies.has(mine.jobId)) studies.set(mine.jobId, startStudy(mine.jobId));
  const { id } = await studies.get(mine.jobId);
  await follow(`jobs/${id}`, ({ progress }) => {
    say(`Finding plans from the most careful to the most hopeful${progress ? `: ${progress.done} of ${progress.total}` : "…"}`);
    return view === mine;
  });
  return id;
}

async function startStudy(jobId) {
  const { instance_id, request } = await read(`jobs/${jobId}`);
  const time_limit = Math.min(STUDY.time_limit, request.time_limit);
  return read("jobs/study", { method: "POST", json: { ...STUDY, time_limit, instance_id } });
}

byId("item-plan").onclick = () => show("plan");
byId("item-study").onclick = () => show("study");
byId("item-save").onclick = () => save(new Blob([view.page], { type: "text/html" }), `${view.name} ${view.kind}.html`);
byId("item-close").onclick = () => dialog.close();
dialog.onclose = () => (view = null);
// Keys pressed inside the frame do not reach the dialog.
frame.onload = () => frame.contentDocument.addEventListener("keydown", ({ key }) => key === "Escape" && dialog.close());
