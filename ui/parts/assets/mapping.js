// The table of modes and roles. Every part of it is a button that asks for its editor.
const make = (tag, properties, ...children) => {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
};

function button({ target, text, detail, marks, label }) {
  const properties = { className: marks.length ? "ms-doubt" : "", value: JSON.stringify(target), title: label };
  const parts = [make("span", {}, text), detail && make("small", {}, detail), marks.length && make("mark", {}, `? ${marks.join(", ")}`)];
  const ariaLabel = [label && `${label}:`, text, detail, marks.length && `(doubt ${marks.join(", ")})`].filter(Boolean).join(" ");
  return make("button", { ...properties, ariaLabel }, ...parts);
}

const line = (title, parts) => parts.length && make("p", {}, title && make("span", {}, title), ...parts.map(button));

function table({ headings, more, rows }) {
  const head = make("tr", {}, ...headings.map((text) => make("th", { scope: "col" }, make("span", {}, text))), make("th", {}, more && button(more)));
  const cell = (own, place) => make("td", { abbr: headings[place + 1] }, button(own));
  const row = ([mode, ...cells]) =>
    make("tr", {}, make("th", { scope: "row" }, button(mode)), ...cells.map(cell), make("td", {}));
  return rows.length && make("div", {}, make("table", {}, make("thead", {}, head), make("tbody", {}, ...rows.map(row))));
}

export default function ({ data, parentElement, setStateValue }) {
  const root = (parentElement.msRoot ??= parentElement.appendChild(make("div", { className: "ms-mapping" })));
  const buttons = () => [...root.querySelectorAll("button")];
  if (root.shown !== data.table) {
    const shown = JSON.parse((root.shown = data.table));
    const focused = root.contains(document.activeElement) && document.activeElement.value;
    const scrolled = root.querySelector("div")?.scrollLeft ?? 0;
    root.replaceChildren(...[line("", shown.common), table(shown), line("Not used", shown.unused)].filter(Boolean));
    root.querySelector("div")?.scrollTo(scrolled, 0);
    buttons().find(({ value }) => value === focused)?.focus({ preventScroll: true });
  }
  const open = JSON.stringify(data.open);
  for (const own of buttons()) own.ariaPressed = own.value === open;
  // Under a long table, the editor would open out of sight.
  if (root.open !== open && data.open.length) {
    setTimeout(() => document.querySelector('[class*="st-key-mapping-editor"]')?.scrollIntoView({ block: "nearest" }), 300);
  }
  root.open = open;
  root.onclick = ({ target }) => {
    const picked = target.closest("button");
    if (picked) setStateValue("picked", { target: JSON.parse(picked.value), stamp: Date.now() });
  };
}
