// Draws a trade-off curve, and again each time that htmx brings more points.
import { drawChart } from "./charts.js";

const box = document.getElementById("curve");
let isClickable = false;

async function draw() {
  const points = JSON.parse(document.getElementById("points-data").textContent);
  if (!points.length) return;
  const series = {
    x: points.map((point) => point.x),
    y: points.map((point) => point.y),
    customdata: points.map((point) => point.url),
    mode: "lines+markers",
    line: { color: "#0072b2" },
    // A hollow point is not proven optimal.
    marker: { size: 12, symbol: points.map((point) => (point.is_proven ? "circle" : "circle-open")) },
    hovertemplate: "%{x:,.0f}: costs %{y:,.0f}<extra></extra>",
  };
  const isFew = points.every((point) => Number.isInteger(point.x)) && points.at(-1).x - points[0].x < 12;
  const xaxis = { title: { text: box.dataset.axis }, tickformat: ",~r", ...(isFew && { dtick: 1 }) };
  await drawChart(box, [series], xaxis, { title: { text: "Expected cost per day" } });
  if (!isClickable) box.on("plotly_click", (event) => location.assign(event.points[0].customdata));
  isClickable = true;
}

document.body.addEventListener("htmx:afterSettle", draw);
draw();
