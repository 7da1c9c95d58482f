// The search box, and the card that describes the chosen item or group.

import {
  choice,
  choose,
  chooseGroup,
  chooseItem,
  content,
  itemsOf,
  lookOf,
  onChoice,
  swatch,
} from "./content.js";
import {
  button,
  counted,
  folded,
  growingList,
  html,
  isolated,
  link,
  shown,
  svg,
} from "./elements.js";
import { saveRows } from "./saving.js";

const LISTED = 12;

/** Whole names come first, then those that start with the query, and then the others. */
function search(query) {
  const part = folded(query);
  const ranks = [[], [], []];
  for (const items of itemsOf.values()) {
    const names = items.foldedNames;
    const rows = items.order.filter((row) => names[row].includes(part));
    for (const row of items.distinct(rows)) {
      const rank = names[row] === part ? 0 : names[row].startsWith(part) ? 1 : 2;
      ranks[rank].push({ items, row });
    }
  }
  return ranks.flat();
}

function entry(items, row, remark, onclick = () => chooseItem(items, row)) {
  const parts = [isolated(items.names[row]), html("span", { class: "quiet" }, remark)];
  return html("button", { type: "button", onclick }, parts);
}

/** What tells a result from others of its name. */
function whereabouts(items, row) {
  if (items.copies) return items.noun;
  if (items.networkOf(row) !== null) return ["in ", isolated(items.networkOf(row))];
  const fact = items.colourings.length ? items.fact(items.colourings[0], row) : "";
  return isolated(itemsOf.size > 1 ? `${items.noun} · ${fact}` : fact);
}

function heading(title, kind) {
  const close = button("×", () => choose(null), { "aria-label": "Close" });
  const words = html("div", {}, html("h3", {}, title), html("div", { class: "quiet" }, kind));
  return html("div", { class: "heading" }, words, close);
}

function groupLink(items, colouring, code, text) {
  const label = html("span", {}, swatch(lookOf(colouring, code)), isolated(text));
  return link(label, () => chooseGroup(items, colouring, code));
}

function value(items, column, row) {
  const text = shown(column.values[row]);
  const colouring = items.colouring(column.name);
  if (colouring && colouring.codes[row] >= 0) {
    return groupLink(items, colouring, colouring.codes[row], text);
  }
  if (column.name === items.refers?.noun) {
    const outer = itemsOf.get(column.name);
    return link(isolated(text), () => chooseItem(outer, items.refers.rows[0][row]));
  }
  return isolated(text || "–");
}

/** A shared node's groups, network by network: as a strip, and as its spells in each. */
function history(items, rows) {
  const [colouring] = items.colourings;
  const [networks] = items.refers.rows;
  const cells = rows.map((row) => {
    const fill = lookOf(colouring, colouring.codes[row]).colour;
    return svg("rect", { x: networks[row], width: 1, height: 1, fill });
  });
  const viewBox = `0 0 ${itemsOf.get("network").names.length} 1`;
  const shape = { viewBox, preserveAspectRatio: "none", "shape-rendering": "crispEdges" };
  const spells = [];
  for (const row of rows) {
    const code = colouring.codes[row];
    if (spells.at(-1)?.code === code) spells.at(-1).last = row;
    else spells.push({ code, first: row, last: row });
  }
  const spell = ({ code, first, last }) => {
    const end = first === last ? [] : [" to ", isolated(items.networkOf(last))];
    const when = html("span", { class: "quiet" }, isolated(items.networkOf(first)), end);
    const group = html("span", {}, swatch(lookOf(colouring, code)), colouring.groups[code].label);
    return html("button", { type: "button", onclick: () => chooseItem(items, first) }, group, when);
  };
  return [
    html("h4", {}, `Its ${colouring.name} in ${counted(rows.length, "network")}`),
    svg("svg", { class: "history", "aria-hidden": true, ...shape }, cells),
    ...growingList(spells, spell, LISTED),
  ];
}

function itemCard({ items, row, rows }) {
  const facts = items.table.columns
    .filter((column) => column.name !== items.noun)
    .filter((column) => column.name !== "network" || itemsOf.has("network"))
    .flatMap((column) => [
      html("dt", {}, isolated(column.name)),
      html("dd", {}, value(items, column, row)),
    ]);
  return [
    heading(isolated(items.names[row]), items.noun),
    html("dl", {}, facts),
    ...(items.copies ? history(items, rows) : []),
  ];
}

function groupCard({ items, colouring, code, rows }) {
  const group = colouring.groups[code];
  const members = items.distinct(rows);
  const copies = new Map();
  for (const row of items.copies ? rows : []) {
    copies.set(items.copies[row], (copies.get(items.copies[row]) ?? 0) + 1);
  }
  const measure = items.column(colouring.measure ?? colouring.name);
  const remark = (row) => {
    if (items.copies) return `in ${counted(copies.get(items.copies[row]), "network")}`;
    const network = items.networkOf(row);
    return [network === null ? "" : isolated(`${network} · `), shown(measure?.values[row])];
  };
  const save = button("Save CSV", () => saveRows(`${items.table.file}-group`, items.table, rows));
  const by = colouring.measure && !items.copies ? `, with their ${colouring.measure}` : "";
  return [
    heading([swatch(group), isolated(group.title)], counted(members.length, items.noun)),
    html("p", {}, group.description),
    html("h4", {}, `Members${by}`),
    ...growingList(members, (row) => entry(items, row, remark(row)), LISTED),
    html("div", { class: "tools" }, html("span", { class: "push" }, save)),
  ];
}

/** Before anything is chosen, the card offers the coarsest groups of the first picture. */
function idleCard() {
  const view = content.views[document.querySelector("figure")?.dataset.name];
  const items = itemsOf.get(view?.noun);
  const advice = html(
    "p",
    { class: "quiet" },
    "Search by a part of a name, or click on a picture.",
  );
  if (!items) return [advice];
  const colouring = items.colouring("module") ?? items.colourings[0];
  const sizes = new Map(colouring.groups.map((_, code) => [code, []]));
  for (const row of items.order) sizes.get(colouring.codes[row])?.push(row);
  const line = ([code, rows]) => {
    const group = colouring.groups[code];
    const size = html("span", { class: "quiet" }, counted(items.distinct(rows).length, items.noun));
    const onclick = () => chooseGroup(items, colouring, code);
    // The drawing shows a module by its shape, and gives its colours to the communities.
    const look = colouring.name === "module" ? { ...group, colour: content.missing } : group;
    const name = html("span", {}, swatch(look), isolated(group.title));
    return html("button", { type: "button", onclick }, name, size);
  };
  return [
    advice,
    ...growingList(
      [...sizes].filter(([, rows]) => rows.length),
      line,
      LISTED,
    ),
  ];
}

/** The arrow keys move through the box and its results. */
function moveFocus(event, stops) {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step || !stops.includes(event.target)) return;
  event.preventDefault();
  stops[stops.indexOf(event.target) + step]?.focus();
}

export function addFinder(element) {
  const results = html("div", { class: "results" });
  const card = html("section", { class: "card", "aria-live": "polite", tabindex: -1 });
  const nouns = new Intl.ListFormat("en", { type: "disjunction" }).format(itemsOf.keys());
  const omissions = [...itemsOf.values()].map(({ table }) => table.note).join(" ");
  const placeholder = `Find a ${nouns}`;
  const box = html("input", {
    type: "search",
    placeholder,
    "aria-label": placeholder,
    dir: "auto",
  });

  function pick({ items, row }) {
    box.focus();
    results.replaceChildren();
    chooseItem(items, row);
  }

  function showResults() {
    const query = box.value.trim();
    if (!query) return results.replaceChildren();
    const found = search(query);
    const status = found.length
      ? `${found.length.toLocaleString("en")} found`
      : "No name has that.";
    const result = (own) =>
      entry(own.items, own.row, whereabouts(own.items, own.row), () => pick(own));
    results.replaceChildren(
      html("p", { class: "hint", role: "status" }, status, found.length ? "" : ` ${omissions}`),
      ...growingList(found, result, LISTED),
    );
  }

  function showCard() {
    const hadFocus = card.contains(document.activeElement);
    const make = choice === null ? idleCard : choice.colouring ? groupCard : itemCard;
    card.replaceChildren(...make(choice));
    card.classList.toggle("idle", choice === null);
    card.scrollTop = 0;
    if (hadFocus) card.focus({ preventScroll: true });
  }

  box.addEventListener("input", showResults);
  box.addEventListener("keydown", ({ key }) => {
    if (key !== "Enter") return;
    showResults();
    results.querySelector("li button")?.click();
  });
  element.addEventListener("keydown", (event) =>
    moveFocus(event, [box, ...results.querySelectorAll("button")]),
  );
  document.addEventListener("keydown", ({ key }) => key === "Escape" && choose(null));
  onChoice(showCard);
  showCard();
  element.append(box, results, card);
  element.hidden = false;
}
