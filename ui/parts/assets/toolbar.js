// Undo, redo and the saved mark. It also keeps the visitor's token, and her history clean.
const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

// Streamlit adds a history entry whenever the address changes. Only another page should.
function keepHistoryToPages() {
  if (history.modalSplit) return;
  const push = history.pushState.bind(history);
  history.modalSplit = true;
  history.pushState = (state, title, address) =>
    new URL(address, location).pathname === location.pathname ? history.replaceState(state, title, address) : push(state, title, address);
}

function keepToken(bar, { cookie, token, replace }) {
  if (!token || bar.token === token) return;
  bar.token = token;
  // The launcher's key replaces the cookie, whose studies the server has handed to it.
  const held = replace ? token : document.cookie.match(`(?:^|; )${cookie}=([0-9a-f]{64})`)?.[1];
  const secure = location.protocol === "https:" ? "; Secure" : "";
  document.cookie = `${cookie}=${held ?? token}; Max-Age=34560000; Path=/; SameSite=Lax${secure}`;
  if (held && held !== token) bar.send("token", held);
}

function build(parent) {
  const bar = parent.appendChild(element("div", { className: "ms-toolbar" }));
  const step = (back) => bar.send("step", { back, stamp: Date.now() });
  bar.mark = element("details");
  bar.mark.append(element("summary"), element("p"));
  bar.undo = element("button", { textContent: "↶", ariaLabel: "Undo", title: "Undo (Ctrl+Z)", onclick: () => step(true) });
  bar.redo = element("button", { textContent: "↷", ariaLabel: "Redo", title: "Redo (Ctrl+Shift+Z)", onclick: () => step(false) });
  bar.append(bar.mark, bar.undo, bar.redo);
  bar.onKey = (event) => {
    const typing = event.target.matches?.("textarea, canvas, input:not([type=range], [type=radio], [type=checkbox])");
    if (typing || !(event.ctrlKey || event.metaKey) || !/^[zy]$/i.test(event.key)) return;
    event.preventDefault();
    (event.shiftKey || /y/i.test(event.key) ? bar.redo : bar.undo).click();
  };
  return bar;
}

export default function ({ data, parentElement, setStateValue }) {
  const bar = (parentElement.msRoot ??= build(parentElement));
  bar.send = setStateValue;
  keepHistoryToPages();
  keepToken(bar, data);
  bar.undo.disabled = !data.undo;
  bar.redo.disabled = !data.redo;
  bar.mark.hidden = !data.mark;
  bar.mark.className = data.mark === "Saved" ? "" : "ms-unsaved";
  bar.mark.firstChild.textContent = data.mark;
  bar.mark.lastChild.textContent = data.why;
  document.addEventListener("keydown", bar.onKey);
  return () => document.removeEventListener("keydown", bar.onKey);
}
