// The form: the files, the date, and the settings that are kept from week to week.

import { Problem } from "./api.js";
import { byId } from "./dom.js";

export const TABLES = { demand: "demand", items: "items", purchases: "purchase orders" };
const SETTINGS = "lotwise.settings";

export const form = byId("start");
const defaultFields = [...byId("defaults").querySelectorAll("input")];
const optionFields = [...byId("options").querySelectorAll("textarea")];
const keptFields = [form.period, ...defaultFields, ...optionFields];

// `changed` gets the table whose file or options are new.
export function prepareForm(changed) {
  showToday();
  for (const event of ["focus", "visibilitychange"]) addEventListener(event, showToday);
  const kept = JSON.parse(localStorage.getItem(SETTINGS) ?? "{}");
  for (const field of keptFields) field.value = kept[field.name] ?? field.value;
  byId("defaults").open = defaultFields.some((field) => field.value);
  byId("options").open = optionFields.some((field) => field.value);
  for (const field of optionFields) field.onchange = () => changed(field.dataset.table);
  for (const table of Object.keys(TABLES)) {
    const input = form.elements[table];
    const card = input.closest("label");
    input.onchange = () => {
      card.classList.toggle("chosen", input.files.length > 0);
      changed(table);
    };
    card.ondragover = (event) => event.preventDefault();
    card.ondrop = (event) => {
      event.preventDefault();
      if (event.dataTransfer.files.length === 1) input.files = event.dataTransfer.files;
      input.onchange();
    };
  }
}

// The run's fields, and the import options that were typed, by table.
export async function readForm() {
  showToday();
  const fields = { today: form.today.value, period: form.period.value, defaults: JSON.stringify(defaults()) };
  for (const table of Object.keys(TABLES)) {
    const [file] = form.elements[table].files;
    if (file) fields[table] = await copyOf(file);
  }
  const typed = Object.fromEntries(optionFields.map((field) => [field.dataset.table, optionsIn(field.value)]));
  localStorage.setItem(SETTINGS, JSON.stringify(Object.fromEntries(keptFields.map(({ name, value }) => [name, value]))));
  return { fields, typed };
}

// A tab may stay open until next Monday. A date that the buyer chose stays as it is.
function showToday() {
  const local = Date.now() - new Date().getTimezoneOffset() * 60_000;
  const today = new Date(local).toISOString().slice(0, 10);
  if (form.today.value === form.today.defaultValue) form.today.value = today;
  form.today.defaultValue = today;
}

// A browser refuses to send a file that was saved again after it was chosen, and does not say why.
async function copyOf(file) {
  const content = await file.arrayBuffer().catch(() => {
    throw new Problem(`${file.name} has changed or moved since it was chosen. Choose it again.`);
  });
  return new File([content], file.name);
}

function defaults() {
  const given = defaultFields.filter((field) => field.value !== "");
  const number = (field) => Number("percent" in field.dataset ? (field.valueAsNumber / 100).toPrecision(12) : field.value);
  return Object.fromEntries(given.map((field) => [field.name, number(field)]));
}

function optionsIn(text) {
  const lines = text.split("\n").filter((line) => line.trim());
  return Object.fromEntries(lines.map(nameAndValue));
}

function nameAndValue(line) {
  const [name, ...value] = line.split("=");
  if (!value.length) throw new Problem(`"${line}" is no option. Write a name and a value, such as date_order=dmy.`);
  return [name.trim(), value.join("=").trim()];
}
