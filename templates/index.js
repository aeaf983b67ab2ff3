"use strict";
// Sorts, filters and pages the tables, and zooms the map. The page reads without it.
document.documentElement.classList.add("scripted");

const PAGE_ROWS = matchMedia("(max-width: 820px)").matches ? 10 : 20;
const MOST_ZOOM = 128;
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const fold = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const figure = (value) => value.toLocaleString(document.documentElement.dataset.locale);
const rowsById = new Map();

function listing(root, onFilter) {
  const body = root.querySelector("tbody");
  const rows = [...body.rows];
  const headings = all("th", root);
  const search = root.querySelector("input");
  const filters = all("select[name]", root);
  const order = root.querySelector("select.order");
  const status = root.querySelector("output");
  const [previous, next, whole] = all(".pager button", root);
  const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });
  const texts = new Map();
  let sorted = rows, kept = rows, page = 0, size = PAGE_ROWS;

  function show() {
    const shown = kept.slice(page * size, (page + 1) * size);
    const values = { first: page * size + 1, last: page * size + shown.length, total: kept.length };
    body.replaceChildren(...shown);
    status.textContent = kept.length
      ? status.dataset.some.replace(/\[(\w+)\]/g, (_, name) => figure(values[name]))
      : status.dataset.none;
    // A disabled button would drop the keyboard's focus.
    previous.setAttribute("aria-disabled", page === 0);
    next.setAttribute("aria-disabled", values.last === kept.length);
    previous.hidden = next.hidden = kept.length <= size;
    whole.hidden = kept.length <= PAGE_ROWS;
    whole.setAttribute("aria-pressed", size > PAGE_ROWS);
  }

  function textOf(row) {
    if (!texts.has(row)) {
      const cells = [...row.cells].filter((cell) => !cell.classList.contains("number"));
      texts.set(row, fold([row.dataset.id, ...cells.map((cell) => cell.textContent)].join(" ")));
    }
    return texts.get(row);
  }

  function filter() {
    const words = fold(search.value).split(/\s+/).filter(Boolean);
    kept = sorted.filter((row) =>
      filters.every(({ name, value }) => !value || row.dataset[name] === value) &&
      words.every((word) => textOf(row).includes(word)));
    page = 0;
    show();
    onFilter(kept);
  }

  // Figures sort by their key and never by their text, which is written for a locale.
  function keyOf(cell) {
    if (cell.dataset.key) return Number(cell.dataset.key);
    return cell.matches(".absent, .number") ? null : cell.textContent;
  }

  function sort(column, sign) {
    const keyed = rows.map((row) => [keyOf(row.cells[column]), row]);
    keyed.sort(([a], [b]) => {
      if (a === null || b === null) return (a === null) - (b === null);
      return sign * (typeof a === "number" ? (a > b) - (a < b) : collator.compare(a, b));
    });
    sorted = keyed.map(([, row]) => row);
    headings.forEach((heading) => heading.removeAttribute("aria-sort"));
    headings[column].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    order.value = `${column} ${sign}`;
    filter();
  }

  function turn(button, step) {
    if (button.getAttribute("aria-disabled") === "true") return;
    page += step;
    show();
    if (root.getBoundingClientRect().top < 0) root.scrollIntoView();
  }

  function reveal(row) {
    if (!kept.includes(row)) {
      [search, ...filters].forEach((control) => (control.value = ""));
      filter();
    }
    page = Math.floor(kept.indexOf(row) / size);
    show();
    rows.forEach((each) => each.classList.toggle("found", each === row));
    row.tabIndex = -1;
    row.scrollIntoView({ block: "center" });
    row.focus({ preventScroll: true });
  }

  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    order.add(new Option(`${heading.textContent} ↑`, `${column} 1`));
    order.add(new Option(`${heading.textContent} ↓`, `${column} -1`));
    button.append(...heading.childNodes);
    heading.append(button);
    button.onclick = () => sort(column, heading.getAttribute("aria-sort") === "ascending" ? -1 : 1);
  });
  order.onchange = () => sort(...order.value.split(" ").map(Number));
  [search, ...filters].forEach((control) => (control.oninput = filter));
  previous.onclick = () => turn(previous, -1);
  next.onclick = () => turn(next, 1);
  whole.onclick = () => {
    size = size > PAGE_ROWS ? PAGE_ROWS : rows.length;
    filter();
  };
  addEventListener("beforeprint", () => body.replaceChildren(...kept));
  addEventListener("afterprint", show);
  rows.forEach((row) => rowsById.set(row.id, { row, reveal }));
  show();
  root.classList.add("ready");
}

function follow() {
  const target = rowsById.get(location.hash.slice(1));
  target?.reveal(target.row);
}

function goTo(id) {
  if (location.hash === `#${id}`) follow();
  else location.hash = id;
}

function zoomable(root) {
  const svg = root.querySelector("svg");
  const { width, height } = svg.viewBox.baseVal;
  const [bar, tip, dots] = [".scale", ".tip", ".stations"].map((name) => root.querySelector(name));
  const ids = dots.dataset.rows.split(" ");
  const points = dots.getAttribute("d").split("M").slice(1).map((dot) => dot.split(" ").map(parseFloat));
  let zoom = 1, left = 0, top = 0, held = null, dragged = false;
  const unitsPerPixel = () => width / zoom / svg.clientWidth;

  function draw() {
    left = Math.min(Math.max(left, 0), width - width / zoom);
    top = Math.min(Math.max(top, 0), height - height / zoom);
    svg.setAttribute("viewBox", `${left} ${top} ${width / zoom} ${height / zoom}`);
    svg.style.setProperty("--pixel", unitsPerPixel());
    root.classList.toggle("zoomed", zoom > 1);
    root.classList.toggle("close", zoom >= 4);
    all(".meridian", svg).forEach((label) => label.setAttribute("y", top));
    all(".parallel", svg).forEach((label) => label.setAttribute("x", left));
    const across = bar.dataset.across / zoom;
    const power = 10 ** Math.floor(Math.log10(across / 5));
    const length = power * ([5, 2].find((step) => step * power <= across / 5) ?? 1);
    bar.style.width = `${(100 * length) / across}%`;
    bar.textContent = `${figure(length)} ${bar.dataset.unit}`;
  }

  function at(event) {
    const box = svg.getBoundingClientRect(), scale = unitsPerPixel();
    return [left + (event.clientX - box.left) * scale, top + (event.clientY - box.top) * scale];
  }

  function zoomBy(factor, [x, y] = [left + width / zoom / 2, top + height / zoom / 2]) {
    const before = zoom;
    zoom = Math.min(Math.max(zoom * factor, 1), MOST_ZOOM);
    left = x - ((x - left) * before) / zoom;
    top = y - ((y - top) * before) / zoom;
    draw();
  }

  function pan(xPixels, yPixels) {
    left += xPixels * unitsPerPixel();
    top += yPixels * unitsPerPixel();
    draw();
  }

  function stationAt(event) {
    const [x, y] = at(event);
    let nearest = null, reach = 7 * unitsPerPixel();
    points.forEach((point, index) => {
      const distance = Math.hypot(point[0] - x, point[1] - y);
      if (distance < reach) [nearest, reach] = [ids[index], distance];
    });
    return nearest;
  }

  const keys = {
    "+": () => zoomBy(2), "-": () => zoomBy(0.5), 0: () => zoomBy(0),
    ArrowLeft: () => pan(-80, 0), ArrowRight: () => pan(80, 0),
    ArrowUp: () => pan(0, -80), ArrowDown: () => pan(0, 80),
  };
  all("button", root).forEach((button) => (button.onclick = keys[button.value]));
  root.onkeydown = (event) => {
    const scrolls = zoom === 1 && event.key.startsWith("Arrow");
    if (!keys[event.key] || scrolls || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  };
  // A plain wheel goes on scrolling the page. A pinch on a touchpad comes with Ctrl.
  svg.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoomBy(2 ** -Math.max(-0.5, Math.min(event.deltaY / 50, 0.5)), at(event));
  }, { passive: false });
  svg.ondblclick = (event) => zoomBy(2, at(event));
  svg.ondragstart = (event) => event.preventDefault();
  svg.onpointerdown = (event) => ([held, dragged] = [event, false]);
  svg.onpointerleave = () => ([held, tip.textContent] = [null, ""]);
  svg.onpointermove = (event) => {
    if (held && event.buttons && zoom > 1 && event.pointerId === held.pointerId) {
      const [x, y] = [held.clientX - event.clientX, held.clientY - event.clientY];
      if (!dragged && Math.hypot(x, y) < 5) return;
      [held, dragged] = [event, true];
      return pan(x, y);
    }
    const dam = event.target.closest("a");
    const name = dam ?? rowsById.get(stationAt(event))?.row.cells[0];
    tip.textContent = name?.textContent ?? "";
  };
  svg.onclick = (event) => {
    event.preventDefault();
    if (dragged && event.detail) return;
    const id = event.target.closest("a")?.getAttribute("href").slice(1) ?? stationAt(event);
    if (id) goTo(id);
  };
  addEventListener("resize", draw);
  draw();
}

function fadeOtherDams(kept) {
  const links = new Set(kept.map((row) => `#${row.id}`));
  all(".sheet a").forEach((dam) => dam.classList.toggle("faded", !links.has(dam.getAttribute("href"))));
}

addEventListener("DOMContentLoaded", () => {
  all(".listing").forEach((root) => listing(root, root.matches(".of-dams") ? fadeOtherDams : () => {}));
  all(".sheet").forEach(zoomable);
  addEventListener("hashchange", follow);
  follow();
});
