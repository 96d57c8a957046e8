// A number box drops a comma without a word, so that 2,80 becomes 280. Here it is a decimal mark,
// unless exactly three digits follow it, as in 1,500.
const THOUSANDS = /^-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;
const typed = new WeakMap();

function onInput(event) {
  const box = event.target;
  if (!event.isTrusted || !box.matches?.("input[type=number], #portal input[inputmode]")) return;
  const before = typed.get(box);
  typed.delete(box);
  if (!event.data || !/^[-\d.,]+$/.test(event.data)) return;
  if (before === undefined && !event.data.includes(",")) return;
  event.preventDefault();
  // A pasted number replaces what was there; a key adds to it.
  const text = event.data.length > 1 ? event.data : (before ?? (String(getSelection()) === box.value ? "" : box.value)) + event.data;
  const plain = THOUSANDS.test(text) ? text.replaceAll(",", "") : text.replace(/[.,](?=.*,)/g, "").replace(",", ".");
  box.select();
  document.execCommand("insertText", false, plain); // the only way that keeps a trailing point
  typed.set(box, text);
}

function forget(event) {
  if (event.type !== "keydown" || event.ctrlKey || event.metaKey || /^(Enter|Arrow|Home|End)/.test(event.key)) typed.delete(event.target);
}

if (!window.modalSplitCommas) {
  window.modalSplitCommas = true;
  document.addEventListener("beforeinput", onInput, true);
  for (const type of ["keydown", "pointerdown", "focusout"]) document.addEventListener(type, forget, true);
}
