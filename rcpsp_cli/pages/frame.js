const DATA = JSON.parse(document.getElementById("data").textContent);
const BLUE = "#4c86c6", RED = "#d1495b", INK = "#1f2933";
const $ = (id) => document.getElementById(id);

// Plotly reads tags in labels, so users' text is escaped for it. Elsewhere it is set as text.
const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function add(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

function reveal(id, wanted) {
  $(id).hidden = !wanted;
  return Boolean(wanted);
}

function fillTable(target, headings, rows) {
  const table = typeof target === "string" ? $(target) : target;
  table.replaceChildren();
  [headings, ...rows].forEach((cells, index) => {
    const row = add(table, "tr");
    for (const cell of cells) add(row, index ? "td" : "th", cell);
  });
}

function draw(target, traces, layout) {
  const axis = (own) => ({ gridcolor: "#e9edf2", zeroline: false, automargin: true, ...own });
  Plotly.react(target, traces, {
    font: { family: "system-ui, sans-serif", size: 12, color: INK },
    margin: { t: 36, b: 40, l: 50, r: 10 },
    legend: { orientation: "h", yanchor: "bottom", y: 1 },
    ...layout, xaxis: axis(layout.xaxis), yaxis: axis(layout.yaxis),
  }, { responsive: true, displaylogo: false, modeBarButtonsToRemove: ["select2d", "lasso2d", "sendChartToCloud"] });
}
