// Previews a scenario set: all days on a chart, and one on the map.
import { drawChart } from "./charts.js";
import { fetchJson } from "./figures.js";
import { drawnMap } from "./frames.js";

// Upper limits and colours, from blue through grey to red, which colour-blind readers can tell apart.
const SCALES = {
  travel: [[0.95, "#2166ac"], [1.15, "#e0e0e0"], [1.5, "#fddbc7"], [2.5, "#f4a582"], [4, "#d6604d"], [Infinity, "#8c1020"]],
  demand: [[0.6, "#2166ac"], [0.85, "#92c5de"], [1.15, "#e0e0e0"], [1.5, "#f4a582"], [Infinity, "#b2182b"]],
};
const WORDS = { travel: "the cost on empty roads", demand: "the usual demand" };
const [chart, select, effect, scale] = ["days", "scenario", "effect", "scale"].map((id) => document.getElementById(id));
const overview = JSON.parse(document.getElementById("overview").textContent);
const cityMap = drawnMap(document.getElementById("map"));

function showLegend(steps) {
  const items = steps.map(([limit, colour], index) => {
    const item = document.createElement("li");
    const key = Object.assign(document.createElement("span"), { className: "key customer" });
    key.style.background = colour;
    item.append(key, limit === Infinity ? `over × ${steps[index - 1][0]}` : `to × ${limit}`);
    return item;
  });
  scale.replaceChildren(...items);
}

async function showDay() {
  const [number, name] = [select.value, effect.value];
  try {
    const [day, map] = await Promise.all([fetchJson(select.dataset.first.replace(/0\/$/, `${number}/`)), cityMap]);
    if (number !== select.value || name !== effect.value) return;
    const colours = day[name].map((value) => SCALES[name].find(([limit]) => value <= limit)[1]);
    map.paintCustomers(colours, day[name].map((value) => `${value.toFixed(2)} times ${WORDS[name]}`));
    showLegend(SCALES[name]);
  } catch {
    scale.textContent = "That day could not be loaded. Reload the page.";
  }
}

const spread = (values) => Math.max(...values) / Math.min(...values) || 1;
effect.value = spread(overview.demand) > spread(overview.travel) ? "demand" : "travel";
// The day that differs most shows best what the set does.
select.value = overview[effect.value].indexOf(Math.max(...overview[effect.value]));
for (const control of [select, effect]) control.addEventListener("change", showDay);
showDay();

const likeliest = Math.max(...overview.probability);
const size = overview.probability.map((chance) => 6 + (overview.probability.length > 30 ? 4 : 18) * Math.sqrt(chance / likeliest));
// What does not vary gets no axis; the days then stand in their order.
const inOrder = { values: overview.probability.map((_, index) => index + 1), title: "Day" };
const travel = { values: overview.travel, title: "Travel cost, against empty roads" };
const demand = { values: overview.demand, title: "Demand (units)" };
const varies = (axis) => spread(axis.values) > 1.000001;
const horizontal = varies(travel) && varies(demand) ? travel : inOrder;
const up = varies(demand) ? demand : travel;
const series = {
  x: horizontal.values,
  y: up.values,
  mode: "markers",
  marker: { size, color: "#0072b2", opacity: 0.6 },
  hovertemplate: `${horizontal.title}: %{x:,.3~r}<br>${up.title}: %{y:,.3~r}<extra></extra>`,
};
await drawChart(chart, [series], { title: { text: horizontal.title } }, { title: { text: up.title } });
chart.on("plotly_click", (event) => {
  select.value = event.points[0].pointIndex;
  showDay();
});
