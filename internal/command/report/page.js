// Builds the cases and their timelines when they are asked for, so that a large
// report opens quickly. Users' text only ever becomes a text node.
"use strict";

/**
 * The types of pagedata.go and pagetimeline.go.
 * @typedef {{cell: number, label: string, line?: string, time?: string, at?: number, values?: Record<number, string>}} Step
 * @typedef {{cell: number, kind: string, label: string, fields?: number[]}} Mark
 * @typedef {{before: number, label: string, time?: string, at?: number}} Edge
 * @typedef {{why: number[], verdicts?: string, cause?: number, marks?: Mark[], unfolded?: number[], edges?: Edge[], inside?: [number, number][]}} Timeline
 * @typedef {{name?: string, id: string, cells: number, ended?: boolean, profile: number, steps?: Step[], timelines?: Record<number, Timeline>}} Case
 * @typedef {{name?: string, id: string, open?: boolean}} CleanCase
 * @typedef {{property: number, group: string, timing: string}} Kind
 * @typedef {{key: string, label: string, cases: number}} List
 * @typedef {{number: number, title: string, violated: number, fields?: number[], lists: List[]}} Property
 */

/** @type {{properties: Record<number, Property>, cases: Case[], clean: CleanCase[], complete: boolean, kinds: Kind[], profiles: number[][], fields: string[], sentences: string[]}} */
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

/** @type {WeakMap<HTMLDetailsElement, () => Node[]>} the content of the details that have not been opened yet */
const unfilled = new WeakMap();

/** @param {HTMLDetailsElement} details */
function fill(details) {
  details.append(...unfilled.get(details)?.() ?? []);
  unfilled.delete(details);
}

/** Fills a details element when it first opens. @param {HTMLDetailsElement} details @param {() => Node[]} content */
function lazily(details, content) {
  unfilled.set(details, content);
  details.addEventListener("toggle", () => fill(details), { once: true });
  return details;
}

/** Writes an interval in its two largest units, or else exactly. @param {number} seconds @param {boolean} exact */
function interval(seconds, exact = false) {
  const sign = seconds < 0 ? "−" : "+", size = Number(Math.abs(seconds).toFixed(9));
  if (size < 60) return sign + (exact ? size : Number(size.toPrecision(4))) + "s";
  const parts = [size / 86400, size / 3600 % 24, size / 60 % 60, size % 60].map(Math.floor);
  const first = parts.findIndex(Boolean), units = exact ? [0, 1, 2, 3] : [first, first + 1];
  if (exact) parts[3] = Number((size % 60).toFixed(6));
  return sign + units.map(i => parts[i] ? parts[i] + "dhms"[i] : "").join("");
}

/** Writes the time since an origin. An event just past a deadline must not seem to be on it. @param {Step|Edge} x @param {number} origin @param {Edge[]} edges */
function since(x, origin, edges) {
  if (x.at === undefined || origin === undefined) return "";
  const nearEdge = edges.some(edge => edge.at !== undefined && interval(edge.at - origin) === interval(x.at - origin));
  return interval(x.at - origin, nearEdge);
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
  const when = x => [make("span", "time", x.time ?? ""), make("span", "since", since(x, origin, t.edges ?? []))];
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

/** @param {Case|CleanCase} c */
function nameOf(c) {
  return c.name ?? "case " + c.id;
}

/** @param {Case} c @returns {Kind[]} */
function violations(c) {
  return data.profiles[c.profile].map(i => data.kinds[i]);
}

/** Says why a case violates a property: in its own terms if the page has them, and else by its pattern. @param {Case} c @param {number} p @returns {string[]} */
function why(c, p) {
  const own = c.timelines?.[p]?.why;
  if (own) return own.map(i => data.sentences[i]);
  const { group } = violations(c).find(kind => kind.property === p);
  return [data.properties[p].lists.find(list => list.key === group).label];
}

/** Tells how a case violates a property. @param {Case} c @param {number} p @returns {HTMLElement} */
function story(c, p) {
  const events = c.timelines?.[p]?.verdicts ? timeline(c, p)
    : make("p", "quiet", `For the events, run rulerunner explain with --property ${data.properties[p].number}`, c.id ? " and --only-case " + c.id : "");
  return make("div", "story", ...why(c, p).map(sentence => make("p", "", sentence)), events);
}

/** @param {Case} c @param {number} wanted is the property to open, or NaN @returns {HTMLDetailsElement} */
function caseRow(c, wanted) {
  const violated = violations(c).map(kind => kind.property);
  const counts = ` · violates ${plural(violated.length, "property", "properties")} · ${plural(c.cells, "event")}`;
  const reason = make("span", "commonest", violated.includes(wanted) ? why(c, wanted)[0] : "");
  return lazily(make("details", "case", make("summary", "", make("b", "", nameOf(c)), make("span", "quiet", counts), reason)), () => violated.map(p => {
    const { number, title } = data.properties[p];
    const summary = make("summary", "", make("span", "quiet", number + " "), title, make("span", "commonest", why(c, p)[0]));
    return Object.assign(lazily(make("details", "violation", summary), () => [story(c, p)]), { open: p === wanted || violated.length === 1 });
  }));
}

/** Reads the search from its controls. */
function wanted() {
  const typed = byId("query").value.trim(), query = typed.toLowerCase(), p = parseInt(byId("property").value), key = byId("kind").value;
  return {
    typed, p, list: data.properties[p]?.lists.find(list => list.key === key),
    /** @param {Case|CleanCase} c */
    matches: c => (c.id || c.name).toLowerCase().includes(query),
    /** @param {Case|CleanCase} c */
    isExact: c => query !== "" && (c.id || c.name).toLowerCase() === query,
    /** @param {Case} c */
    passes: c => isNaN(p) || violations(c).some(kind => kind.property === p && (!key || kind.group === key || kind.timing === key)),
  };
}

/** Says what a list is of. Paper has no controls to show that. @param {ReturnType<wanted>} w @param {number} shown @param {number} found */
function caption(w, shown, found) {
  const property = data.properties[w.p], all = w.typed ? found : w.list?.cases ?? property?.violated ?? found;
  return (shown < found ? `${shown.toLocaleString("en")} of ` : "") + plural(found, "violating case")
    + (all > found ? ` on this page, of ${all.toLocaleString("en")},` : "")
    + (w.typed ? ` with “${w.typed}” in the id` : "")
    + (property ? ` for property ${property.number} (${property.title})` : "")
    + (w.list ? `, where ${w.list.label}` : "") + ".";
}

/** Tells a case that violates nothing from an id that the log does not have. @param {ReturnType<wanted>} w @returns {string[]} */
function aboutOtherCases(w) {
  if (!w.typed) return [];
  const clean = data.clean.filter(w.matches), exact = clean.filter(w.isExact);
  if (exact.length) return exact.slice(0, 3).map(c => `The log has ${nameOf(c)}, and it violates nothing${c.open ? " so far" : ""}.`);
  if (data.cases.some(w.matches)) return [];
  if (clean.length) return [`${plural(clean.length, "case has", "cases have")} “${w.typed}” in the id, such as ${nameOf(clean[0])}, and none violates anything.`];
  return [data.complete ? `The log has no case with “${w.typed}” in its id.` : `No case on this page has “${w.typed}” in its id, but the page does not list them all.`];
}

/** Lists the cases that match the search. An id that is typed in full comes first, and opens. @param {...string} remarks */
function search(...remarks) {
  const w = wanted(), list = byId("list"), others = aboutOtherCases(w);
  const found = data.cases.filter(c => w.matches(c) && w.passes(c)).sort((a, b) => Number(w.isExact(b)) - Number(w.isExact(a)));
  const showMore = () => {
    const rows = found.slice(list.children.length, list.children.length + casesAtOnce).map(c => Object.assign(caseRow(c, w.p), { open: w.isExact(c) }));
    list.append(...rows);
    byId("more").hidden = list.children.length === found.length;
    const listed = found.length || !others.length ? [caption(w, list.children.length, found.length)] : [];
    byId("found").textContent = [...remarks, ...others, ...listed].join(" ");
    return rows;
  };
  list.replaceChildren();
  showMore();
  byId("more").onclick = () => showMore()[0].querySelector("summary").focus();
}

/** Searches for what was typed. A filter that would hide that case is cleared. */
function searchTyped() {
  const w = wanted(), matching = data.cases.filter(w.matches), exact = matching.filter(w.isExact), meant = exact.length ? exact : matching;
  if (!w.typed || !meant.length || meant.some(w.passes)) return search();
  setFilter("", "");
  search("The filter hid what you typed, and was cleared.");
}

/** Sets the two selects, of which the second has the lists of the property in the first. @param {string} property @param {string} key */
function setFilter(property, key) {
  const lists = data.properties[property]?.lists ?? [], kind = byId("kind");
  byId("property").value = property;
  kind.replaceChildren(new Option("any reason", ""), ...lists.map(list => new Option(`${list.label.slice(0, 160)} (${list.cases.toLocaleString("en")})`, list.key)));
  Object.assign(kind, { value: key, disabled: lists.length === 0 });
}

/** Takes the reader to a search. @param {string} query @param {string} property @param {string} key */
function goToSearch(query, property, key) {
  byId("query").value = query;
  setFilter(property, key);
  search();
  remember();
  byId("cases").scrollIntoView();
  byId("list").querySelector("summary")?.focus({ preventScroll: true });
}

/** @param {HTMLElement[]} rows are in the order that the page came in */
function rank(rows) {
  const key = byId("order")?.value ?? "count";
  byId("ranking").append(...[...rows].sort((a, b) => (Number(b.dataset[key]) - Number(a.dataset[key])) * (key === "number" ? -1 : 1)));
}

/** Keeps the controls for a reader who comes back. A browser would restore them, but not what they had chosen. */
function remember() {
  const state = Object.fromEntries(["order", "query", "property", "kind"].map(id => [id, byId(id)?.value]));
  try {
    history.replaceState(state, "");
  } catch {
    // A frame may forbid it. The page then comes back as new, with its controls.
  }
}

/** Paper cannot be clicked, so it gets the reasons of every violated property, and all timelines of an open case. */
function openForPrint() {
  const opened = [];
  for (const selector of ["#ranking .property", ".others", ".example[open]", ".case[open]", ".case[open] .violation"]) {
    for (const details of document.querySelectorAll(selector)) {
      if (!details.open) opened.push(Object.assign(details, { open: true }));
      fill(details);
    }
  }
  addEventListener("afterprint", () => opened.forEach(details => details.open = false), { once: true });
}

/** Makes the buttons and the examples of a violated property work. @param {HTMLElement} row */
function connect(row) {
  const p = row.dataset.index, { number, title } = data.properties[p];
  byId("property").add(new Option(`${number}  ${title}`.slice(0, 160), p));
  for (const list of row.querySelectorAll(".list")) list.onclick = () => goToSearch("", p, list.dataset.list);
  for (const example of row.querySelectorAll(".example")) {
    const c = data.cases[example.dataset.case];
    lazily(example, () => {
      const box = story(c, Number(p));
      box.append(button("All that this case violates", () => goToSearch(c.id || c.name, "", "")));
      return [box];
    });
  }
}

function start() {
  const rows = [...byId("ranking").children], saved = history.state ?? {};
  rows.forEach(connect);
  const handlers = { order: () => rank(rows), query: searchTyped, kind: () => search(), property: () => { setFilter(byId("property").value, ""); search(); } };
  for (const [id, handle] of Object.entries(handlers)) {
    byId(id)?.addEventListener(id === "query" ? "input" : "change", () => { handle(); remember(); });
  }
  addEventListener("hashchange", remember);
  addEventListener("beforeprint", openForPrint);

  if (byId("order")) byId("order").value = saved.order ?? "count";
  byId("query").value = saved.query ?? "";
  const lists = data.properties[saved.property]?.lists; // the file may have been written anew
  setFilter(lists ? saved.property : "", lists?.some(list => list.key === saved.kind) ? saved.kind : "");
  rank(rows);
  search();
  document.body.classList.add("live");
}

if (byId("ranking")) start();
