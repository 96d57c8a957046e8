// Updates a Plotly chart in place. Streamlit's own chart remounts on each change and can blank.
function loadPlotly(address) {
  return (window.modalSplitPlotly ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: address });
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      window.modalSplitPlotly = null;
      reject();
    };
    document.head.append(script);
  }));
}

const CONFIG = {
  displaylogo: false,
  showSendToCloud: false,
  modeBarButtons: [["toImage"]],
  // An empty world, or a map would fetch coastlines from the internet.
  topojsonURL: 'data:application/json,{"type":"Topology","objects":{},"arcs":[]}#',
};

export default function ({ data, parentElement }) {
  const root = (parentElement.msRoot ??= parentElement.appendChild(document.createElement("div")));
  const { data: traces, layout } = JSON.parse(data.chart);
  const text = getComputedStyle(parentElement);
  root.className ||= "ms-chart";
  root.style.height = `${layout.height}px`;
  root.setAttribute("role", "figure");
  root.setAttribute("aria-label", data.label);
  layout.font = { color: text.color, family: text.fontFamily, size: 14 };
  loadPlotly(data.script).then(
    (Plotly) => {
      if (!root.isConnected) return;
      Plotly.react(root, traces, layout, CONFIG);
      root.watcher ??= new ResizeObserver(() => root.offsetWidth && Plotly.Plots.resize(root));
      root.watcher.observe(root);
    },
    () => (root.textContent = "The chart could not be loaded. Reload the page."),
  );
  return () => {
    root.watcher?.disconnect();
    window.Plotly?.purge(root);
  };
}
