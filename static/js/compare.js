import { drawExhibits } from "./exhibits.js";
import { drawnMap, linkViews } from "./frames.js";

drawExhibits();
linkViews(await Promise.all([...document.querySelectorAll(".plans iframe")].map(drawnMap)));
