// Shows HTML that core has rendered and escaped. It is swapped in one step, so it never blanks.
export default function ({ data, parentElement }) {
  const root = (parentElement.msRoot ??= parentElement.appendChild(document.createElement("div")));
  if (root.shown !== data.html) root.innerHTML = root.shown = data.html;
}
