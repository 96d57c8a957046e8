// Streamlit sends a box's text only when it loses focus, so Escape or a reload would lose it.
const PAUSE_MS = 600;

export default function ({ data }) {
  let timer;
  const commit = (box) => box.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", ctrlKey: true, bubbles: true }));
  const onInput = ({ target }) => {
    if (!target.closest(data.within)) return;
    clearTimeout(timer);
    timer = setTimeout(() => commit(target), PAUSE_MS);
  };
  const onKey = ({ key, target }) => key === "Escape" && target.closest(data.within) && commit(target);
  document.addEventListener("input", onInput, true);
  window.addEventListener("keydown", onKey, true);
  return () => {
    document.removeEventListener("input", onInput, true);
    window.removeEventListener("keydown", onKey, true);
  };
}
