// Line icons on a grid of 24.

import { svg } from "../core/dom.js";

const CIRCLE = "M3 12a9 9 0 1 0 18 0a9 9 0 1 0-18 0";

const PATHS = {
  arrow: "M4 19v-6a4 4 0 0 1 4-4h12M15 4l5 5-5 5",
  back: "M14 6l-6 6 6 6",
  barred: `${CIRCLE}M5.6 5.6l12.8 12.8`,
  building: "M5 21V4h10v17M15 10h4v11M3 21h18M9 8h2M9 12h2M9 16h2",
  card: "M3 5h18v14H3zM7 10h4M7 14h10",
  chart: "M4 4v16h17M9 16v-3M13.5 16V9M18 16V5",
  copy: "M9 9h11v11H9zM5 15H4V4h11v1",
  danger: `${CIRCLE}M9 9l6 6M15 9l-6 6`,
  drop: "M12 3l5.5 7.5a6.5 6.5 0 1 1-11 0z",
  globe: `${CIRCLE}M3 12h18M12 3c-5 5-5 13 0 18M12 3c5 5 5 13 0 18`,
  info: `${CIRCLE}M12 11v5M12 8v.1`,
  key: "M3 15a4 4 0 1 0 8 0a4 4 0 1 0-8 0M10 12l9-8M16 7l3 3",
  layers: "M12 3l9 5-9 5-9-5zM3 12.5l9 5 9-5M3 16.5l9 5 9-5",
  list: "M9 6h11M9 12h11M9 18h11M4 6h1M4 12h1M4 18h1",
  lock: "M5 11h14v9H5zM8 11V8a4 4 0 0 1 8 0v3",
  menu: "M4 6h16M4 12h16M4 18h16",
  person: "M8 8a4 4 0 1 0 8 0a4 4 0 1 0-8 0M4 21c1-7 15-7 16 0",
  personPlus: "M5 8a4 4 0 1 0 8 0a4 4 0 1 0-8 0M2 21c1-7 13-7 14 0M19 8v6M16 11h6",
  play: `${CIRCLE}M10 8.5l5.5 3.5-5.5 3.5z`,
  plus: "M12 5v14M5 12h14",
  send: "M21 3L3 10l7 4 4 7zM21 3L10 14",
  shield: "M12 3l8 3v6c0 4.5-3.5 7.5-8 9c-4.5-1.5-8-4.5-8-9V6zM9 12l2 2 4-4.5",
  success: `${CIRCLE}M8 12.5l3 3 5-6`,
  switch: "M8 9l4-4 4 4M8 15l4 4 4-4",
  tray: "M3 13l3-8h12l3 8v6H3zM3 13h5l1 3h6l1-3h5",
  warning: "M12 4l9.5 16h-19zM12 10v4M12 17v.1",
};

/** @typedef {keyof typeof PATHS} IconName */

/** @param {IconName} name */
export function icon(name) {
  const attributes = { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" };
  return svg("svg", attributes, svg("path", { d: PATHS[name] }));
}
