// While a slider is dragged, interpolates between the shares that core worked out along that lever.
// There is no model here: on release the server's exact answer replaces what this draws.
const percent = (share) => `${(100 * share).toFixed(1)}%`;

function sharesAt({ positions, shares }, value) {
  const next = positions.findIndex((position) => position >= value);
  const right = next < 0 ? positions.length - 1 : Math.max(next, 1);
  const part = (value - positions[right - 1]) / (positions[right] - positions[right - 1]);
  return shares[right].map((share, mode) => part * share + (1 - part) * shares[right - 1][mode]);
}

function showExact() {
  const root = document.querySelector(".ms-live.ms-dragging")?.parentElement;
  if (root) root.innerHTML = root.shown;
}

export default function ({ data }) {
  showExact();
  window.modalSplitDrag = (key, value) => {
    const curve = data.curves[key];
    const live = document.querySelector(".ms-live");
    if (!curve || !live) return;
    if (value === curve.now) return showExact();
    const shares = sharesAt(curve, value);
    live.classList.add("ms-dragging");
    live.querySelector(".ms-big b").textContent = percent(shares[data.focus]);
    live.querySelectorAll(".ms-now").forEach((bar, mode) => {
      bar.querySelector("i").style.setProperty("--share", shares[mode]);
      bar.querySelector("b").textContent = percent(shares[mode]);
    });
  };
  return () => delete window.modalSplitDrag;
}
