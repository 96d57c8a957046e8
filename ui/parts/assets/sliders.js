// A panel of levers: each a slider with its base marked, a box for an exact value, and a reset.
const PATIENCE_MS = 4000;

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// A live region must outlast the text in it, and st.html replaces all of its own markup.
function announceAnswers() {
  const answer = document.querySelector(".ms-headline")?.closest('[data-testid="stElementContainer"]');
  answer?.setAttribute("aria-live", "polite");
}

function build(panel, groups) {
  const wasOpen = new Map([...panel.children].map((group) => [group.dataset.title, group.open]));
  panel.replaceChildren();
  panel.rows = new Map();
  for (const group of groups) {
    const box = add(panel, group.title ? "details" : "div");
    if (group.title) {
      box.dataset.title = group.title;
      box.open = wasOpen.get(group.title) ?? group.open;
      const summary = add(box, "summary");
      if (group.colour) add(summary, "i").style.background = group.colour;
      summary.append(group.title);
    }
    box.style.setProperty("--lever", group.colour || "var(--st-primary-color)");
    let more;
    for (const slider of group.sliders) {
      if (slider.more && !more) {
        more = add(box, "details", { className: "ms-more" });
        add(more, "summary", { textContent: "More", ariaLabel: group.title ? `More levers for ${group.title}` : "More levers" });
      }
      panel.rows.set(slider.key, buildRow(panel, slider.more ? more : box, slider.key));
    }
  }
}

function buildRow(panel, box, key) {
  const element = add(box, "div", { className: "ms-lever" });
  const name = add(element, "span", { className: "ms-lever-name" });
  const row = { element, label: add(name, "span"), base: add(name, "small") };
  row.rail = add(element, "span", { className: "ms-rail" });
  row.range = add(row.rail, "input", { type: "range" });
  row.box = add(element, "input", { type: "number", step: "any" });
  row.unit = add(element, "small");
  row.reset = add(element, "button", { type: "button", textContent: "↺" });
  row.refusal = add(element, "small", { className: "ms-hint ms-refusal", role: "alert" });
  row.hint = add(element, "small", { className: "ms-hint" });

  const send = (value, dragging = false) => {
    withdraw(row);
    place(row, value);
    announceAnswers();
    panel.unconfirmed[key] = value;
    panel.sent = `${Date.now()}.${Math.random()}`;
    panel.setStateValue("moved", { stamp: panel.sent, dragging, values: { ...panel.unconfirmed } });
    // If the server never answers, go back to showing what it last said.
    clearTimeout(panel.timer);
    panel.timer = setTimeout(() => refresh(panel, true), PATIENCE_MS);
  };
  row.range.onpointerdown = () => Object.assign(row, { held: true, dragged: false });
  // An onkeydown that returned false would cancel the key.
  row.range.addEventListener("keydown", () => (row.dragged = false));
  row.range.onpointerup = row.range.onpointercancel = () => {
    row.held = false;
    if (row.dragged) send(onRail(row));
  };
  // The answer follows a drag one exact result at a time, so a slow study never builds up a queue.
  row.range.oninput = () => {
    place(row, onRail(row));
    if (!row.held) return;
    row.dragged = true;
    panel.next = () => row.held && send(onRail(row), true);
    if (!Object.keys(panel.unconfirmed).length) sendNext(panel);
  };
  row.range.onchange = () => (row.dragged ? null : send(onRail(row)));
  row.box.oninput = () => (row.typing = true);
  row.box.onblur = () => (row.typing = false);
  row.box.onchange = () => {
    const { least, most, too_low, too_high, value, high } = row.slider;
    // On a lever that runs to thousands, 8.000 is eight thousand.
    const grouped = high >= 1000 && /^[1-9]\d{0,2}\.\d{3}$/.test(row.box.value);
    const typed = grouped ? +row.box.value.replace(".", "") : row.box.valueAsNumber;
    row.typing = false;
    if (typed >= least && typed <= most) return send(typed);
    const unused = `${row.box.value.replace(/^-/, "−")} was not used. ${typed < least ? too_low : too_high}`;
    refuse(row, Number.isNaN(typed) ? "Give a number." : unused);
    place(row, panel.unconfirmed[key] ?? value);
  };
  row.reset.onclick = () => send(row.slider.base);
  return row;
}

// A refusal stays until her next action ends: not the one that committed the box, and not
// at a press, which would move what is under the pointer.
function refuse(row, reason) {
  withdraw(row);
  row.refusal.textContent = reason;
  row.watching = new AbortController();
  const on = (name, then) => document.addEventListener(name, then, { capture: true, signal: row.watching.signal });
  const begun = () => ["click", "change"].forEach((name) => on(name, () => withdraw(row)));
  on("pointerdown", begun);
  on("keydown", begun);
}

function withdraw(row) {
  row.watching?.abort();
  row.refusal.textContent = "";
}

// The rail's ends are on whole steps, so they can lie past the lever's limits.
function onRail({ range, slider }) {
  return Math.min(Math.max(range.valueAsNumber, slider.least), slider.most);
}

function sendNext(panel) {
  const next = panel.next;
  panel.next = null;
  next?.();
}

function place(row, value) {
  const { low, high, step, base, unit } = row.slider;
  // The ends stay on whole steps, or the browser would shift every stop.
  const min = +(Math.floor(Math.min(low, value) / step + 1e-9) * step).toPrecision(12);
  const max = +(Math.ceil(Math.max(high, value) / step - 1e-9) * step).toPrecision(12);
  if (!row.held) Object.assign(row.range, { min, max, step, value });
  if (!row.typing) row.box.value = +value.toPrecision(7);
  row.range.setAttribute("aria-valuetext", `${row.box.value} ${unit}`);
  const along = (point) => (point - row.range.min) / (row.range.max - row.range.min);
  row.rail.style.setProperty("--base", along(base));
  row.rail.style.setProperty("--at", along(value));
  row.element.classList.toggle("ms-moved", Math.abs(value - base) > 1e-9);
}

function refresh(panel, giveUp = false) {
  const { groups, confirmed } = panel.data;
  if (giveUp || confirmed === panel.sent) panel.unconfirmed = {};
  const shape = JSON.stringify(groups.map((g) => [g.title, g.colour, g.sliders.map((s) => s.key)]));
  if (shape !== panel.shape) build(panel, groups);
  panel.shape = shape;
  for (const slider of groups.flatMap((group) => group.sliders)) {
    const row = panel.rows.get(slider.key);
    const described = JSON.stringify({ ...slider, value: 0 });
    if (slider.value !== row.slider?.value) withdraw(row);
    row.slider = slider;
    if (described !== row.described) {
      row.described = described;
      row.label.textContent = slider.label;
      row.base.textContent = slider.caption;
      row.unit.textContent = slider.unit;
      row.hint.textContent = slider.hint;
      row.range.ariaLabel = slider.title;
      row.box.ariaLabel = `${slider.title}, exact value`;
      row.reset.ariaLabel = row.reset.title = `Reset ${slider.title}`;
    }
    if (!row.held && !(slider.key in panel.unconfirmed)) place(row, slider.value);
    // A lever that a scenario has moved comes into view, once; it can still be folded away.
    const moved = slider.value !== slider.base;
    if (moved && !row.moved) {
      for (let box = row.element.parentElement; box !== panel; box = box.parentElement) box.open = true;
    }
    row.moved = moved;
  }
  if (!Object.keys(panel.unconfirmed).length) sendNext(panel);
}

export default function ({ data, parentElement, setStateValue }) {
  const panel = (parentElement.msRoot ??= add(parentElement, "div", { className: "ms-levers", unconfirmed: {} }));
  Object.assign(panel, { data, setStateValue });
  refresh(panel);
  announceAnswers();
  return () => clearTimeout(panel.timer);
}
