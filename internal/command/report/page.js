// Builds the cases and their timelines when they are asked for, so that a large
// report opens quickly. Users' text only ever becomes a text node.
"use strict";

/**
 * The types of pagedata.go and pagetimeline.go.
 * @typedef {{cell: number, label: string, line?: string, time?: string, at?: number, values?: Record<number, string>}} Step
 * @typedef {{cell: number, kind: string, label: string, fields?: number[]}} Mark
 * @typedef {{before: number, label: string, time?: string, at?: number}} Edge
 * @typedef {{why: number[], verdicts: string, cause?: number, marks?: Mark[], unfolded?: number[], edges?: Edge[], inside?: [number, number][]}} Timeline
 * @typedef {{name: string, id: string, cells: number, ended?: boolean, violates: number[], steps?: Step[], timelines?: Record<number, Timeline>}} Case
 * @typedef {{number: number, title: string, violated: number, fields?: number[]}} Property
 */

/** @type {{properties: Record<number, Property>, cases: Case[], fields: string[], sentences: string[]}} */
const data = JSON.parse(byId("data").textContent);
const verdicts = [["✗?", "presumably violated"], ["✓?", "presumably satisfied"], ["✗", "violated"], ["✓", "satisfied"]];
const casesAtOnce = 25;

/** @param {string} id @returns {any} */
function byId(id) {
  return document.getElementById(id);
}

/** @param {string} tag @param {string} className @param {...(Node|string)} children @returns {any} */
function make(tag, className, ...children) {
  const element = Object.assign(document.createElement(tag), { className });
  element.append(...children);
  return element;
}

/** @param {string} label @param {() => void} onclick @returns {HTMLButtonElement} */
function button(label, onclick) {
  return Object.assign(make("button", "", label), { type: "button", onclick });
}

/** @param {number} n @param {string} one @param {string} many */
function plural(n, one, many = one + "s") {
  return `${n.toLocaleString("en")} ${n === 1 ? one : many}`;
}

/** Fills a details element when it first opens. @param {HTMLDetailsElement} details @param {() => Node[]} content */
function lazily(details, content) {
  details.addEventListener("toggle", () => details.append(...content()), { once: true });
  return details;
}

/** Writes an interval in its two largest units. @param {number} seconds */
function interval(seconds) {
  const sign = seconds < 0 ? "−" : "+", size = Math.abs(seconds);
  if (size < 60) return sign + Number(size.toPrecision(4)) + "s";
  const parts = [size / 86400, size / 3600 % 24, size / 60 % 60, size % 60].map(Math.floor);
  const first = parts.findIndex(Boolean);
  return sign + [first, first + 1].map(i => parts[i] ? parts[i] + "dhms"[i] : "").join("");
}

/** @param {Step} step @param {Property} property @param {Mark[]} marks */
function values(step, property, marks) {
  const blamed = marks.flatMap(mark => mark.fields ?? []);
  const shown = (property.fields ?? []).filter(f => step.values?.[f] || blamed.includes(f));
  return make("span", "values", ...shown.map(f =>
    make("span", blamed.includes(f) ? "blamed" : "", data.fields[f], step.values?.[f] ? " = " : " ", make("b", "", step.values?.[f] ?? "is missing"))));
}

/** @param {Case} c @param {number} p @returns {HTMLOListElement} */
function timeline(c, p) {
  const t = c.timelines[p], marks = t.marks ?? [], edges = [...t.edges ?? []], list = make("ol", "timeline");
  const origin = c.steps.find(step => step.cell === t.cause)?.at;
  /** @param {Step|Edge} x */
  const when = x => [make("span", "time", x.time ?? ""), make("span", "since", x.at === undefined || origin === undefined ? "" : interval(x.at - origin))];
  /** @param {number} cell */
  const tags = cell => marks.filter(mark => mark.cell === cell).flatMap(mark => [" ", make("span", "mark " + mark.kind, mark.label)]);
  /** @param {number} cell */
  const inside = cell => t.inside?.some(([from, to]) => from <= cell && cell <= to) ? " inside" : "";
  const landmarks = [...marks.map(mark => mark.cell), ...edges.map(edge => edge.before), ...t.unfolded ?? []];

  /** @type {HTMLElement[]} the rows that are far from any mark, and wait behind a button */
  let folded = [];
  const fold = () => {
    const rows = folded, gap = make("li", "gap" + (rows[0]?.matches(".inside") ? " inside" : ""));
    gap.append(button(plural(rows.length, "more event"), () => {
      gap.replaceWith(...rows);
      Object.assign(rows[0], { tabIndex: -1 }).focus();
    }));
    list.append(...rows.length > 2 ? [gap] : rows);
    folded = [];
  };
  /** @param {HTMLElement} row */
  const add = row => { fold(); list.append(row); };
  /** @param {number} cell */
  const addEdges = cell => {
    while (edges[0]?.before <= cell) {
      const edge = edges.shift();
      add(make("li", "edge", make("span", "cell"), ...when(edge), make("span", "event", make("span", "label", edge.label))));
    }
  };

  let previous = 0;
  c.steps.forEach((step, i) => {
    addEdges(previous + 1);
    if (step.cell > previous + 1) add(make("li", "gap" + inside(previous + 1), plural(step.cell - previous - 1, "event") + " left out"));
    addEdges(previous = step.cell);
    const own = marks.filter(mark => mark.cell === step.cell), [symbol, title] = verdicts[Number(t.verdicts[i])];
    const row = make("li", (own.length ? "marked" : "") + inside(step.cell), make("span", "cell", "#" + step.cell), ...when(step),
      make("span", "event", make("span", "label", step.label), ...tags(step.cell), " ", make("span", "line", step.line ?? ""), values(step, data.properties[p], own)),
      Object.assign(make("span", "verdict", symbol), { title, role: "img", ariaLabel: title }));
    if (c.cells <= 8 || landmarks.some(cell => Math.abs(cell - step.cell) <= 1)) add(row); else folded.push(row);
  });
  if (!c.ended) addEdges(Infinity);
  add(make("li", "end", make("span", "cell"), ...when({}),
    make("span", "event", make("i", "quiet", c.ended ? "the case ends" : "the case is still open"), ...tags(c.cells + 1))));
  addEdges(Infinity);
  return list;
}

/** Tells how a case violates a property. @param {Case} c @param {number} p @returns {HTMLElement} */
function story(c, p) {
  if (!c.timelines?.[p]) {
    return make("p", "story quiet", "This timeline is past the cap. For the reason, run rulerunner explain with --property ",
      String(data.properties[p].number), c.id ? " and --only-case " + c.id : "");
  }
  return make("div", "story", ...c.timelines[p].why.map(i => make("p", "", data.sentences[i])), timeline(c, p));
}

/** @param {Case} c @param {number} wanted is the property to open, or NaN @returns {HTMLDetailsElement} */
function caseRow(c, wanted) {
  const counts = ` · violates ${plural(c.violates.length, "property", "properties")} · ${plural(c.cells, "event")}`;
  return lazily(make("details", "case", make("summary", "", make("b", "", c.name), make("span", "quiet", counts))), () => c.violates.map(p => {
    const { number, title } = data.properties[p], why = c.timelines?.[p]?.why[0];
    const summary = make("summary", "", make("span", "quiet", number + " "), title, make("span", "commonest", data.sentences[why] ?? ""));
    return Object.assign(lazily(make("details", "violation", summary), () => [story(c, p)]), { open: p === wanted || c.violates.length === 1 });
  }));
}

/** Lists the cases that match the search. An id that is typed in full comes first, and opens. */
function search() {
  const query = byId("query").value.trim().toLowerCase(), p = parseInt(byId("property").value), list = byId("list");
  /** @param {Case} c */
  const exact = c => query !== "" && c.id.toLowerCase() === query;
  const found = data.cases.filter(c => (c.id || c.name).toLowerCase().includes(query) && (isNaN(p) || c.violates.includes(p)));
  found.sort((a, b) => Number(exact(b)) - Number(exact(a)));
  const showMore = () => {
    const rows = found.slice(list.children.length, list.children.length + casesAtOnce).map(c => Object.assign(caseRow(c, p), { open: exact(c) }));
    list.append(...rows);
    byId("more").hidden = list.children.length === found.length;
    return rows;
  };
  list.replaceChildren();
  showMore();
  byId("more").onclick = () => showMore()[0].querySelector("summary").focus();
  const all = query ? 0 : data.properties[p]?.violated;
  byId("found").textContent = found.length === 0 ? "No violating case on this page matches."
    : plural(found.length, "case") + (all > found.length ? ` on this page, of ${all.toLocaleString("en")}` : "");
}

/** Takes the reader to a search. @param {string} query @param {string} property */
function goToSearch(query, property) {
  [byId("query").value, byId("property").value] = [query, property];
  search();
  byId("cases").scrollIntoView();
  byId("list").querySelector("summary")?.focus({ preventScroll: true });
}

function start() {
  const rows = [...byId("ranking").children];
  for (const row of rows) {
    const p = row.dataset.index, { number, title } = data.properties[p];
    byId("property").add(new Option(`${number}  ${title}`.slice(0, 160), p));
    row.querySelector(".list").onclick = () => goToSearch("", p);
    for (const example of row.querySelectorAll(".example")) {
      const c = data.cases[example.dataset.case];
      lazily(example, () => {
        const box = story(c, Number(p));
        box.append(button("All that this case violates", () => goToSearch(c.id || c.name, "")));
        return [box];
      });
    }
  }
  const examples = rows[0].querySelectorAll(".example");
  if (examples.length <= 3) examples[0]?.setAttribute("open", ""); // else it would push the patterns out of sight
  byId("order")?.addEventListener("change", ({ target: { value: key } }) =>
    byId("ranking").append(...[...rows].sort((a, b) => (b.dataset[key] - a.dataset[key]) * (key === "number" ? -1 : 1))));
  byId("query").oninput = byId("property").onchange = search;
  search();

  // Paper cannot be clicked, so it gets the reasons of every violated property.
  addEventListener("beforeprint", () => {
    const closed = rows.filter(row => !row.open);
    closed.forEach(row => row.open = true);
    addEventListener("afterprint", () => closed.forEach(row => row.open = false), { once: true });
  });
  document.body.classList.add("live");
}

if (byId("ranking")) start();
