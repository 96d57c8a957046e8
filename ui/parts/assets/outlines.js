// Hands a map its outlines. This message never changes, so Streamlit sends it to a browser once.
export default function ({ data, parentElement }) {
  parentElement.msRoot ??= parentElement.appendChild(Object.assign(document.createElement("i"), { className: "ms-unseen" }));
  const held = (window.modalSplitOutlines ??= new Map());
  if (!held.has(data.name)) held.set(data.name, JSON.parse(data.outlines));
  window.dispatchEvent(new Event("modalsplit-outlines"));
}
