// A strip of tabs. Streamlit's own redraws on every run, which adds a third to a slider's delay.
export default function ({ data, parentElement, setStateValue }) {
  const strip = (parentElement.msRoot ??= parentElement.appendChild(document.createElement("div")));
  const mark = (open) => {
    for (const tab of strip.children) {
      tab.ariaSelected = tab.textContent === open;
      tab.tabIndex = tab.textContent === open ? 0 : -1;
    }
  };
  if (strip.titles !== JSON.stringify(data.titles)) {
    Object.assign(strip, { titles: JSON.stringify(data.titles), className: "ms-tabs", role: "tablist" });
    const button = (title) => Object.assign(document.createElement("button"), { textContent: title, role: "tab" });
    strip.replaceChildren(...data.titles.map(button));
  }
  strip.onclick = ({ target }) => {
    if (target.role !== "tab") return;
    mark(target.textContent);
    setStateValue("picked", { title: target.textContent, stamp: Date.now() });
  };
  strip.onkeydown = ({ key, target }) => {
    const next = { ArrowRight: target.nextSibling, ArrowLeft: target.previousSibling }[key];
    next?.focus();
    next?.click();
  };
  mark(data.open);
}
