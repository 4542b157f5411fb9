// Collects the sites clicked on the map as a what-if. A second click takes one back.
import { drawnMap } from "./frames.js";

const byId = (id) => document.getElementById(id);
const forceable = new Set(JSON.parse(byId("forceable").textContent));
const cityMap = await drawnMap(byId("map"));
const forced = new Set();
const name = byId("what-if-name");
let isNamed = false;

function describe(index) {
  const field = cityMap.plan.open.includes(index) ? "close" : "open";
  const { ids, names } = cityMap.sites;
  return { field, id: ids[index], words: `${field === "close" ? "Close" : "Open"} ${names[index] || ids[index]}` };
}

function toggle(index) {
  if (!forced.delete(index)) forced.add(index);
  cityMap.markSites(forced);
  const items = [...forced].map((each) => {
    const { field, id, words } = describe(each);
    const undo = Object.assign(document.createElement("button"), { type: "button", className: "link", textContent: "Undo" });
    undo.addEventListener("click", () => toggle(each));
    const item = document.createElement("li");
    item.append(`${words} `, undo, Object.assign(document.createElement("input"), { type: "hidden", name: field, value: id }));
    return item;
  });
  byId("forced").replaceChildren(...items);
  byId("force-submit").hidden = !forced.size;
  if (!isNamed) name.value = [...forced].map((each) => describe(each).words).join(", ").slice(0, name.maxLength);
  byId("what-if").scrollIntoView({ block: "nearest" });
}

name.addEventListener("input", () => (isNamed = true));
cityMap.onPick = (table, index) => table === "sites" && forceable.has(cityMap.sites.ids[index]) && toggle(index);
