// Shows which column was taken for what, and lets the buyer say otherwise.

import { byId, capitalized, counted, element } from "./dom.js";

const NOT_READ = "";
// A forecast has a column for each period, and these are shown as one.
const MOST_ALIKE = 3;
// More than this are folded away, so that they do not hide what was read.
const MOST_UNREAD = 6;

// `replan` gets the import options that name the columns, for each table in which one was changed.
export function showReadings(files, replan) {
  const changed = {};
  const parts = files.map((file) => {
    const part = tablePart(file);
    part.onchange = ({ target }) => {
      const selects = [...part.querySelectorAll("select")];
      for (const other of selects) if (other !== target && other.value === target.value) other.value = NOT_READ;
      changed[file.table] = optionsOf(selects);
      byId("reread").hidden = false;
    };
    return part;
  });
  byId("tables").replaceChildren(...parts);
  byId("readings").hidden = false;
  byId("reread").hidden = true;
  byId("reread").onclick = () => replan(changed);
}

function tablePart({ table, filename, reading }) {
  const place = reading.sheet ? `${filename}, sheet ${reading.sheet}` : filename;
  const title = element("h2", {}, `${capitalized(table)} `, element("small", {}, `${place}: ${counted(reading.rows, "row")}`));
  const fields = reading.columns.flatMap((column) => {
    const alike = reading.columns.filter(({ role }) => role && role === column.role);
    const key = column.role ? reading.roles.find(({ role }) => role === column.role)?.key : NOT_READ;
    if (alike.length > MOST_ALIKE) return column === alike[0] ? fixed(`${column.header} to ${alike.at(-1).header}`, column.role) : [];
    return key === undefined || alike.length > 1 ? fixed(column.header, column.role) : choice(column, key, reading.roles);
  });
  const dropped = reading.dropped.map(({ reason, count, rows }) =>
    element("p", { className: "quiet" }, `${counted(count, "row")} passed over (${rows}): the row ${reason}.`),
  );
  const unread = fields.filter((field) => field.className === "unread");
  if (unread.length <= MOST_UNREAD) return element("div", {}, title, grid(fields), ...dropped);
  const folded = element("details", {}, element("summary", {}, `${counted(unread.length, "column")} not read`), grid(unread));
  return element("div", {}, title, grid(fields.filter((field) => !unread.includes(field))), folded, ...dropped);
}

const grid = (fields) => element("div", { className: "fields" }, ...fields);

const fixed = (header, role) => element("div", {}, element("bdi", {}, header), element("span", { className: "fixed" }, role));

function choice({ column, header }, key, roles) {
  const select = element("select", { name: `column ${column}` }, new Option("not read", NOT_READ));
  select.append(...roles.map((role) => new Option(role.role, role.key)));
  select.value = key;
  return element("label", { className: key ? "" : "unread" }, element("bdi", {}, header), select);
}

function optionsOf(selects) {
  const named = selects.filter(({ value }) => value).map(({ name, value }) => `${value}=${name}`);
  const unread = selects.filter(({ value }) => !value).map(({ name }) => name);
  return { columns: named.join("; ") || null, ignore_columns: unread.join(", ") || null };
}
