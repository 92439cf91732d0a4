// The steps of a run: choose the files, settle any doubt, watch the progress, read the report.

import { call, follow, read } from "./api.js";
import { byId, capitalized, counted, element, save } from "./dom.js";
import { TABLES, form, prepareForm, readForm } from "./form.js";
import { openItem } from "./item.js";
import { showReadings } from "./readings.js";

// The folded fields with which a buyer can mend what a refusal speaks of.
const REMEDIES = [
  { sign: /no item can be planned|`defaults`/, fields: "defaults", advice: "Add what is missing to the files, or give one value for all items below." },
  { sign: /^options\.|`(?!defaults|calendar|today)\w+`/, fields: "options", advice: "You can set options below, under “Options for reading the files”." },
];

// What was sent last, so that an answer to a doubt can send it again.
let sent = { fields: {}, typed: {}, options: {} };
// The answers given for the chosen files, by table.
let answers = {};
let batchId = null;

function showStep(step) {
  for (const id of ["start", "working", "done"]) byId(id).hidden = id !== step;
  byId("problem").hidden = true;
  if (step !== "done") byId("report").replaceChildren();
  if (step === "start") byId("readings").hidden = true;
  byId("readings").open = step === "working";
  byId(step).querySelector("h1")?.focus();
}

function showProgress(text, done, total) {
  const bar = document.querySelector("progress");
  byId("status").textContent = text;
  byId("stop").hidden = !total;
  if (total) Object.assign(bar, { max: total, value: done });
  else bar.removeAttribute("value");
}

// A run has an address of its own, so that it can be reloaded, and Back leads to the form.
function setBatch(id) {
  batchId = id;
  if (id === runInAddress()) return;
  if (id) history.pushState(null, "", `?run=${id}`);
  else history.replaceState(null, "", location.pathname);
}

const runInAddress = () => new URLSearchParams(location.search).get("run")?.match(/^[0-9a-f]{32}$/)?.[0] ?? null;

async function followAddress() {
  const id = runInAddress();
  if (id === batchId) return;
  setBatch(id);
  byId("item").close();
  showStep(id ? "working" : "start");
  if (!id) return;
  showProgress("Opening the run…");
  await watch(id);
}

// Runs a step, and shows what went wrong in it.
const guarded = (step) => async (event) => {
  event?.preventDefault();
  try {
    await step(event);
  } catch (error) {
    if (byId("done").hidden) showStep("start");
    showProblem(error);
  }
};

function showProblem({ message, errors = [] }) {
  const isDoubt = errors.some((error) => error.choices?.length);
  const parts = errors.length ? errors.flatMap(faultParts) : [element("p", {}, message)];
  for (const { sign, fields, advice } of REMEDIES) {
    if (isDoubt || !sign.test(message)) continue;
    byId(fields).open = true;
    parts.push(element("p", {}, advice));
  }
  if (errors.length && Object.keys(sent.options).length) {
    parts.push(element("p", {}, element("button", { className: "link", onclick: guarded(forgetAnswers) }, "Undo my answers")));
  }
  const box = byId("problem");
  box.replaceChildren(element("h2", {}, isDoubt ? "One question first" : "That did not work"), ...parts);
  box.className = isDoubt ? "doubt" : "";
  box.hidden = false;
  box.focus();
}

function faultParts({ field, message, choices = [] }) {
  const table = field.split(".").find((part) => Object.hasOwn(TABLES, part));
  const buttons = choices.map(({ option, value, label }) => {
    const onclick = guarded(() => answer(table, option, value));
    return element("button", { onclick }, capitalized(label));
  });
  // The buttons say it better than the advice on `options` with which a doubt ends.
  const question = buttons.length ? message.replace(/[;.] [^;.]*`.*$/, ".") : message;
  const text = element("p", {}, element("b", {}, `${placeOf(field, table)}: `), question);
  return buttons.length ? [text, element("div", { className: "buttons" }, ...buttons)] : [text];
}

function placeOf(field, table) {
  const name = field.split(".").pop();
  if (table) return field === `options.${table}.${name}` ? `The option ${name} of the ${TABLES[table]}` : `The ${TABLES[table]}`;
  return form.elements.namedItem(name)?.labels[0].firstChild.data.trim() ?? field;
}

function answer(table, option, value) {
  sent.options[table] = { ...sent.options[table], [option]: value };
  return plan();
}

// These name every column of their tables, so they replace any earlier answer about one.
function useColumns(byTable) {
  for (const [table, columns] of Object.entries(byTable)) {
    const others = Object.entries(sent.options[table] ?? {}).filter(([option]) => !option.endsWith("_column"));
    sent.options[table] = { ...Object.fromEntries(others), ...columns };
  }
  return plan();
}

function forgetAnswers() {
  for (const table of Object.keys(TABLES)) delete sent.options[table];
  return plan();
}

async function planChosenFiles() {
  sent = { ...(await readForm()), options: answers };
  await plan();
}

async function planSample() {
  sent = { fields: { demand: new File([await template()], "sample.xlsx") }, typed: {}, options: {} };
  await plan();
}

const template = async () => (await call("runs/template")).blob();

async function plan() {
  const earlier = byId("working").hidden ? null : batchId;
  setBatch(null);
  showStep("working");
  byId("readings").hidden = true;
  showProgress("Reading the files…");
  if (earlier) await call(`batches/${earlier}/cancel`, { method: "POST" });
  const body = new FormData();
  for (const [name, value] of Object.entries(sent.fields)) body.append(name, value);
  const options = Object.keys(TABLES).map((table) => [table, { ...sent.typed[table], ...sent.options[table] }]);
  body.append("options", JSON.stringify(Object.fromEntries(options)));
  const run = await read("runs", { method: "POST", body });
  showProgress(`0 of ${counted(run.total, "item")} planned`, 0, run.total);
  showReadings(run.files, (columns) => guarded(() => useColumns(columns))());
  await watch(run.id);
}

async function watch(id) {
  setBatch(id);
  await follow(`batches/${id}`, ({ total, counts }) => {
    if (batchId !== id) return false;
    const done = total - counts.queued - counts.running;
    const waiting = counts.queued === total ? ", waiting for a worker" : "";
    showProgress(`${done.toLocaleString("en")} of ${counted(total, "item")} planned${waiting}`, done, total);
  });
  if (batchId !== id) return;
  showProgress("Writing the report…");
  const page = await (await call(`batches/${id}/report`)).text();
  if (batchId === id) showReport(page);
}

// The service has escaped the report's text, and this page's policy would run no script in it.
function showReport(page) {
  const report = new DOMParser().parseFromString(page, "text/html").querySelector(".run");
  for (const name of report.querySelectorAll("[data-job]")) {
    const button = element("button", { className: "link", value: name.dataset.job, title: "Open its full plan" });
    name.replaceWith(button);
    button.append(name);
  }
  showStep("done");
  byId("report").replaceChildren(report);
  Object.assign(report.querySelector("h1"), { tabIndex: -1 }).focus({ preventScroll: true });
  scrollTo(0, 0);
}

async function download({ target }) {
  const path = target.dataset.download;
  const day = byId("report").querySelector(".run").dataset.today;
  const filename = path === "report" ? `report-${day}.html` : `orders-${day}.${path.split("=")[1]}`;
  target.ariaBusy = "true";
  try {
    save(await (await call(`batches/${batchId}/${path}`)).blob(), filename);
  } finally {
    target.ariaBusy = "false";
  }
}

prepareForm((table) => {
  // The demand may be a workbook that holds the other tables too.
  if (table === "demand") answers = {};
  else delete answers[table];
});
form.onsubmit = guarded(planChosenFiles);
byId("sample").onclick = guarded(planSample);
byId("template").onclick = guarded(async () => save(await template(), "lotwise-sample.xlsx"));
byId("stop").onclick = guarded(() => call(`batches/${batchId}/cancel`, { method: "POST" }));
byId("again").onclick = () => {
  setBatch(null);
  showStep("start");
};
for (const button of document.querySelectorAll("[data-download]")) button.onclick = guarded(download);
byId("report").onclick = ({ target }) => {
  const button = target.closest("button");
  if (button) openItem(button.value, button.textContent);
};

onpopstate = guarded(followAddress);
guarded(followAddress)();
