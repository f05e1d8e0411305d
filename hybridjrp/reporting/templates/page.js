"use strict";

const PRINTED_ROWS = 1000;
const ROWS_ON_A_PHONE = 6;
const decimals = (least, most) =>
  new Intl.NumberFormat("en-US", { minimumFractionDigits: least, maximumFractionDigits: most }).format;
const digits = (most) => new Intl.NumberFormat("en-US", { maximumSignificantDigits: most }).format;
const orTiny = (format, below) => (x) => (x && Math.abs(x) < below ? digits(4) : format)(x);
const FORMATS = {
  count: decimals(0, 0),
  quantity: orTiny(decimals(0, 1), 1),
  days: (x) => (Math.abs(x - 1) < 1e-9 ? "1 day" : `${FORMATS.quantity(x)} days`),
  size: digits(15),
  sizes: (sizes) => sizes.map(FORMATS.size).join(" or "),
  percent: (x) => `${decimals(1, 1)(100 * x)}%`,
  price: orTiny(decimals(2, 4), 0.01),
  money: orTiny(decimals(2, 2), 0.01),
};
const alphabet = new Intl.Collator("en", { numeric: true });

// Users' text goes in through append and textContent only, so it never becomes markup.
function fill(cell, heading, value) {
  const kind = (cell.className = heading.className);
  cell.dataset.label = heading.textContent; // a narrow screen shows it beside the value
  if (value === null || value === "") return;
  if (kind === "name") {
    cell.append(value[0]);
    if (value[1]) cell.append(" ", Object.assign(document.createElement("small"), { textContent: value[1] }));
  } else if (kind === "tag") {
    cell.append(Object.assign(document.createElement("span"), { textContent: value }));
  } else {
    cell.append(FORMATS[kind] ? FORMATS[kind](value) : value);
  }
}

function drive(section) {
  const find = (selector) => section.querySelector(selector);
  const rows = JSON.parse(find("script").textContent);
  const headings = [...section.querySelectorAll("thead th")];
  const kinds = headings.map((heading) => heading.className);
  const pageSize = matchMedia("(max-width: 680px)").matches ? ROWS_ON_A_PHONE : Number(section.dataset.pageSize);
  section.classList.toggle("short", rows.length <= pageSize);
  let matching = rows;
  let first = 0;

  function draw(from = first, size = pageSize) {
    const shown = matching.slice(from, from + size);
    const body = document.createElement("tbody");
    for (const row of shown) {
      const line = body.insertRow();
      row.forEach((value, column) => fill(line.insertCell(), headings[column], value));
    }
    find("tbody").replaceWith(body);
    const [start, end, all] = [from + 1, from + shown.length, matching.length].map(FORMATS.count);
    find("output").textContent = shown.length ? `${start} to ${end} of ${all}` : "Nothing matches.";
    find(".back").disabled = from === 0;
    find(".on").disabled = from + size >= matching.length;
  }

  function search() {
    const words = find("input").value.toLowerCase().split(/\s+/).filter(Boolean);
    matching = !words.length ? rows : rows.filter((row) => {
      row.text ??= row.filter((value) => typeof value !== "number").join(" ").toLowerCase();
      return words.every((word) => row.text.includes(word));
    });
    draw((first = 0));
  }

  function sort(column) {
    const sign = headings[column].getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headings.forEach((heading) => heading.removeAttribute("aria-sort"));
    headings[column].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const number = (value) => (Array.isArray(value) ? value[0] : value);
    const order = FORMATS[kinds[column]]
      ? (a, b) => number(a) - number(b)
      : (a, b) => alphabet.compare(String(a), String(b));
    rows.sort((a, b) => sign * order(a[column], b[column]));
    search();
  }

  headings.forEach((heading, column) => heading.addEventListener("click", () => sort(column)));
  find("input").addEventListener("input", search);
  find(".back").addEventListener("click", () => draw((first -= pageSize)));
  find(".on").addEventListener("click", () => draw((first += pageSize)));
  addEventListener("beforeprint", () => draw(0, PRINTED_ROWS));
  addEventListener("afterprint", () => draw());
  draw();
}

document.querySelectorAll("[data-page-size]").forEach(drive);
