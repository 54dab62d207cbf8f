// DATA is the list of plans from page.py. The helpers come from the page's frame.
const ROWS = 60, RESOURCES = 8;
let plan, first = 0, resourcesShown = 0;

const position = (time) => (plan.dated ? Date.parse(time.replace(" ", "T") + "Z") : time);
const timeAxis = (more) => ({ type: plan.dated ? "date" : "linear", title: { text: plan.dated ? "" : plan.unit }, ...more });
const label = (activity) => [activity.id, activity.name].filter(Boolean).join("  ");
const shorten = (text) => (text.length > 44 ? text.slice(0, 43) + "…" : text);

function timeRange() {
  let low = Infinity, high = plan.deadline === null ? -Infinity : position(plan.deadline);
  for (const { bar, whisker } of plan.activities) {
    low = Math.min(low, position(bar[0]));
    high = Math.max(high, position((whisker || bar)[1]));
  }
  const margin = (high - low) / 80 || 1;
  return [low - margin, high + margin].map((end) => (plan.dated ? new Date(end).toISOString() : end));
}

function bars(name, colour, rows) {
  return {
    type: "bar", orientation: "h", name, marker: { color: colour }, width: 0.7, hoverinfo: "text",
    y: rows.map((row) => row.y),
    base: rows.map((row) => row.bar[0]),
    x: rows.map((row) => position(row.bar[1]) - position(row.bar[0])),
    hovertext: rows.map((row) => row.hover.map(plain).join("<br>")),
  };
}

function drawBars(id, rows, traces) {
  const line = (time, name, dash) => time === null ? [] : [{ type: "line", x0: time, x1: time, yref: "paper", y0: 0, y1: 1,
    line: { dash, color: INK, width: 1 }, showlegend: true, name }];
  draw(id, traces, {
    height: 110 + 19 * Math.max(rows.length, 2), barmode: "overlay",
    xaxis: timeAxis({ range: timeRange() }),
    yaxis: { range: [rows.length - 0.4, -0.6], showgrid: false, tickvals: rows.map((row) => row.y),
      ticktext: rows.map((row) => plain(shorten(row.label))) },
    shapes: [line(plan.deadline, "Deadline", "dash"), line(plan.status, "Status date", "solid")].flat(),
  });
}

function drawSchedule() {
  const wanted = $("filter").value.toLowerCase();
  const chosen = plan.activities.filter((a) =>
    (a.critical || !$("only-critical").checked) && (a.wait || !$("only-waiting").checked) &&
    `${label(a)} ${a.project || ""} ${a.phase} ${a.why}`.toLowerCase().includes(wanted));
  const rows = chosen.slice(first, first + ROWS).map((a, y) => ({ ...a, y,
    label: (a.project ? a.project + " · " : "") + label(a),
    hover: [label(a) + (a.mode ? `, mode ${a.mode}` : ""), a.phase, `${a.start} to ${a.finish}`, a.why].filter(Boolean) }));
  $("shown").textContent = `${Math.min(first + 1, chosen.length)}–${first + rows.length} of ${chosen.length}`;
  $("back").disabled = first === 0;
  $("next").disabled = first + ROWS >= chosen.length;
  const milestones = rows.filter((row) => row.bar[0] === row.bar[1]);
  const ranged = rows.filter((row) => row.whisker);
  drawBars("gantt", rows, [
    bars("Critical chain", RED, rows.filter((row) => row.critical && !row.finished)),
    bars("Has slack", BLUE, rows.filter((row) => !row.critical && !row.finished)),
    bars("Finished", "#a7adb5", rows.filter((row) => row.finished)),
    { mode: "markers", name: "Milestone", marker: { symbol: "diamond", size: 9, color: INK }, hoverinfo: "text",
      x: milestones.map((row) => row.bar[0]), y: milestones.map((row) => row.y),
      hovertext: milestones.map((row) => row.hover.map(plain).join("<br>")) },
    { mode: "lines+markers", name: "Finish, low to high", hoverinfo: "x", line: { color: INK, width: 1 },
      marker: { symbol: "line-ns-open", size: 7 },
      x: ranged.flatMap((row) => [...row.whisker, null]), y: ranged.flatMap((row) => [row.y, row.y, null]) },
  ]);
  fillTable("reasons", ["Activity", "Start", "Finish", "Delay", "Reason"],
    rows.map((row) => [row.label, row.start, row.finish, row.wait, row.why]));
}

function drawProjects() {
  const spans = new Map();
  for (const { project, bar } of plan.activities.filter((a) => a.project && a.bar[0] !== a.bar[1])) {
    const [start, finish] = spans.get(project) || bar;
    spans.set(project, [start < bar[0] ? start : bar[0], finish > bar[1] ? finish : bar[1]]);
  }
  const rows = [...spans].map(([name, bar], y) => ({ y, bar, label: name, hover: [name, bar.join(" to ")] }));
  if (reveal("projects", rows.length > 1)) drawBars("projects-chart", rows, [bars("Project", BLUE, rows)]);
}

function drawMoreResources() {
  for (const resource of plan.resources.slice(resourcesShown, (resourcesShown += RESOURCES))) {
    add($("resource-charts"), "h3", `${resource.name}: ${resource.capacity ? `${Math.round(100 * resource.utilisation)} % in use` : "no limit"}`);
    const steps = { x: resource.times, mode: "lines" };
    draw(add($("resource-charts"), "div"), [
      { ...steps, y: resource.used, name: "In use", fill: "tozeroy", line: { shape: "hv", color: BLUE, width: 1 } },
      { ...steps, y: resource.capacity || [], name: "Capacity", line: { shape: "hv", color: RED, width: 1.5, dash: "dot" } },
    ], { height: 150, showlegend: false, margin: { t: 6, b: 24, l: 50, r: 10 }, yaxis: { rangemode: "tozero" },
      xaxis: timeAxis({ title: {}, range: timeRange() }) });
  }
  reveal("more", resourcesShown < plan.resources.length);
}

function show(index) {
  plan = DATA[index];
  first = resourcesShown = 0;
  $("plan").value = index;
  $("title").textContent = plan.title;
  $("verdict").textContent = plan.verdict || "";
  $("facts").replaceChildren();
  for (const [name, value] of plan.facts) {
    const fact = add($("facts"), "div");
    add(fact, "dt", name);
    add(fact, "dd", value);
  }
  if (reveal("schedule", plan.activities)) drawSchedule();
  if (reveal("projects", plan.activities)) drawProjects();
  $("resource-charts").replaceChildren();
  if (reveal("resources", plan.resources?.length)) drawMoreResources();
  const curve = (x, y, name, color) => ({ x, y, name, mode: "lines", line: { shape: "hv", color } });
  if (reveal("cash", plan.cash?.times)) {
    const { times, balance, discounted } = plan.cash;
    draw("cash-chart", [curve(times, balance, "Cash balance", BLUE), curve(times, discounted || [], "Discounted", RED)],
      { height: 300, xaxis: timeAxis(), yaxis: { zeroline: true } });
  }
  if (reveal("convergence", plan.history?.length)) {
    const points = [...plan.history, [plan.schedules, plan.history.at(-1)[1]]];
    draw("convergence-chart", [{ ...curve(points.map((p) => p[0]), points.map((p) => p[1]), "Best", BLUE), mode: "lines+markers" }],
      { height: 260, showlegend: false, xaxis: { type: "log", title: { text: "schedules" } },
        yaxis: { title: { text: plain(plan.objectives[0] || "") } } });
  }
}

const figures = (each) => each.values.map((value) => value.toLocaleString("en", { maximumFractionDigits: 2 }));
DATA.forEach((each, index) => {
  add($("plan"), "option", `${index + 1}. ${each.title}  ${figures(each).join(" / ")}`).value = index;
});
reveal("choice", DATA.length > 1);
if (reveal("front", DATA.every((each) => each.values.length === 2 && each.title === DATA[0].title))) {
  const [across, up] = DATA[0].objectives.map((name) => ({ title: { text: plain(name) } }));
  draw("front-chart", [{ x: DATA.map((each) => each.values[0]), y: DATA.map((each) => each.values[1]),
    mode: "lines+markers", line: { shape: "hv", color: BLUE, width: 1 }, marker: { size: 9 } }],
    { height: 320, showlegend: false, xaxis: across, yaxis: up });
  $("front-chart").on("plotly_click", (click) => show(click.points[0].pointIndex));
  fillTable("front-table", ["#", ...DATA[0].objectives], DATA.map((each, index) => [index + 1, ...figures(each)]));
}
const turn = (to) => { first = to; drawSchedule(); };
$("plan").onchange = () => show(Number($("plan").value));
$("filter").oninput = $("only-critical").onchange = $("only-waiting").onchange = () => turn(0);
$("back").onclick = () => turn(first - ROWS);
$("next").onclick = () => turn(first + ROWS);
$("more").onclick = drawMoreResources;
show(0);
