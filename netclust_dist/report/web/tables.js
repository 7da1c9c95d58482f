// Tables that sort, filter and save.

import { chooseItem, itemsOf } from "./content.js";
import { button, counted, folded, html, isolated, link, range, shown } from "./elements.js";
import { saveRows } from "./saving.js";

const PAGE_ROWS = 10;
const COMPARISONS = {
  "<": (value, bound) => value < bound,
  "<=": (value, bound) => value <= bound,
  ">": (value, bound) => value > bound,
  ">=": (value, bound) => value >= bound,
  "=": (value, bound) => value === bound,
};
const byName = new Intl.Collator("en", { numeric: true }).compare;

/** The column as numbers, or null if it is text. */
function numbersOf(column) {
  const isNumeric = column.values.some((value) => typeof value === "number");
  return column.numbers ?? (isNumeric ? column.values.map(asNumber) : null);
}

function asNumber(value) {
  if (typeof value !== "string") return value;
  return { inf: Infinity, "-inf": -Infinity }[value] ?? null;
}

/** A test of rows. Numbers take "3" or "<0.5". Text takes a part, or "=" and the whole. */
function testOf(column, query) {
  const numbers = numbersOf(column);
  const [, sign, rest] = query.match(/^([<>]=?|=)?\s*(.*)$/s);
  if (numbers && !Number.isNaN(Number(rest))) {
    if (rest === "") return () => true;
    const holds = COMPARISONS[sign ?? "="];
    const isAsShown = (row) => !sign && shown(column.values[row]) === rest;
    return (row) => numbers[row] !== null && (holds(numbers[row], Number(rest)) || isAsShown(row));
  }
  const text = (row) => folded(shown(column.values[row]));
  const [part, whole] = [folded(query), folded(rest)];
  return (row) =>
    (sign === "=" && text(row) === whole) ||
    text(row).startsWith(part) ||
    (sign !== "=" && text(row).includes(part));
}

/** Empty cells come last, in either direction. */
function sortedRows(rows, column, direction) {
  const numbers = numbersOf(column);
  const keys = numbers ?? column.values;
  const isEmpty = (row) => keys[row] === null || keys[row] === "";
  const compare = numbers ? (one, other) => (one > other) - (one < other) : byName;
  const full = rows.filter((row) => !isEmpty(row));
  full.sort((one, other) => direction * compare(keys[one], keys[other]));
  return full.concat(rows.filter(isEmpty));
}

/** What a click on a cell chooses: the row's own item, or the node or network that it names. */
function chooserOf(table, column, row) {
  const items = itemsOf.get(column.name);
  if (!items || typeof column.values[row] !== "string") return null;
  if (items.table === table) return () => chooseItem(items, row);
  const network = table.columns.find(({ name }) => name === "network")?.values[row];
  return () => {
    const named = items.order.filter((own) => items.names[own] === column.values[row]);
    const found = named.find((own) => items.networkOf(own) === network) ?? named[0];
    if (found !== undefined) chooseItem(items, found);
  };
}

export class TableView {
  constructor(element, table) {
    this.table = table;
    this.ordered = range(table.columns[0].values.length);
    this.rows = this.ordered;
    this.first = 0;
    this.tests = new Map();
    this.headers = table.columns.map((column, place) =>
      html(
        "th",
        { scope: "col" },
        link(isolated(column.name), () => this.sortBy(place)),
      ),
    );
    this.body = html("tbody");
    this.status = html("span", { class: "quiet", role: "status" });
    this.previous = button("Previous", () => this.show(this.first - PAGE_ROWS));
    this.next = button("Next", () => this.show(this.first + PAGE_ROWS));
    const save = button("Save CSV", () => saveRows(`${table.file}-shown`, table, this.rows));
    const filters = html(
      "tr",
      { class: "filters" },
      table.columns.map((own) => this.filter(own)),
    );
    const head = html("thead", {}, html("tr", {}, this.headers), filters);
    const pages = this.rows.length > PAGE_ROWS ? [this.previous, this.next] : [];
    element.replaceChildren(
      html(
        "div",
        { class: "scroll" },
        html("table", { "aria-label": table.title }, head, this.body),
      ),
      html(
        "div",
        { class: "pages" },
        this.status,
        html("span", { class: "tools push" }, pages, save),
      ),
    );
    this.show(0);
  }

  filter(column) {
    const oninput = ({ target }) => {
      const query = target.value.trim();
      if (query) this.tests.set(column, testOf(column, query));
      else this.tests.delete(column);
      this.select();
    };
    const isNumeric = column.numbers || typeof column.values[0] === "number";
    const placeholder = isNumeric ? "= < >" : "filter";
    const attributes = { size: 1, placeholder, "aria-label": `Filter by ${column.name}`, oninput };
    return html("td", {}, html("input", attributes));
  }

  sortBy(place) {
    const isAscending = this.headers[place].ariaSort !== "ascending";
    for (const header of this.headers) header.removeAttribute("aria-sort");
    this.headers[place].setAttribute("aria-sort", isAscending ? "ascending" : "descending");
    this.ordered = sortedRows(this.ordered, this.table.columns[place], isAscending ? 1 : -1);
    this.select();
  }

  select() {
    const tests = [...this.tests.values()];
    this.rows = this.ordered.filter((row) => tests.every((test) => test(row)));
    this.show(0);
  }

  show(first) {
    this.first = first;
    const rows = this.rows.slice(first, first + PAGE_ROWS);
    const cell = (column, row) => {
      const text = isolated(shown(column.values[row]));
      const chooser = chooserOf(this.table, column, row);
      return html("td", {}, chooser ? link(text, chooser) : text);
    };
    this.body.replaceChildren(
      ...rows.map((row) =>
        html(
          "tr",
          {},
          this.table.columns.map((column) => cell(column, row)),
        ),
      ),
    );
    const part = rows.length < this.rows.length ? `${first + 1}–${first + rows.length} of ` : "";
    this.status.textContent =
      part + counted(this.rows.length, this.tests.size ? "matching row" : "row");
    this.previous.disabled = first === 0;
    this.next.disabled = first + PAGE_ROWS >= this.rows.length;
  }
}
