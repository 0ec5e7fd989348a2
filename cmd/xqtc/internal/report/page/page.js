// Shows types and flow arrows in the HTML report. Text from a user's files only ever goes into textContent.
"use strict";

const mostArrows = 80;
const tip = document.getElementById("tip");
/** @type {WeakMap<HTMLElement, Listing>} */
const listings = new WeakMap();

/** @param {Event} event */
const targetOf = event => /** @type {HTMLElement} */ (event.target);

// listingOf returns the data of the listing around an element, which is read when it is first needed.
/** @param {HTMLElement} element @returns {Listing} */
function listingOf(element) {
  const root = element.closest(".listing");
  if (!listings.has(root)) {
    /** @type {{ texts: string[], sites?: [number, number, number[], number[]][] }} */
    const data = JSON.parse(root.querySelector("script").textContent);
    /** @type {Site[]} */
    const sites = (data.sites ?? []).map(([excerpt, type, declarations, from]) => ({
      excerpt: data.texts[excerpt], type: data.texts[type], declarations: declarations.map(i => data.texts[i]), from,
    }));
    const spans = [...root.querySelectorAll("[data-site]")].filter(span => (sites[Number(span.dataset.site)].span ??= span) === span);
    listings.set(root, { root, sites, spans });
  }
  return listings.get(root);
}

/** @param {HTMLElement} span */
const siteOf = span => listingOf(span).sites[Number(span.dataset.site)];

/** @param {HTMLElement} parent @param {string} tag @param {string} text */
function append(parent, tag, text, className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}

/** @param {HTMLElement | null} span */
function showTip(span) {
  tip.hidden = !span?.dataset.site;
  if (!tip.hidden) {
    tip.textContent = siteOf(span).type;
    const box = span.getBoundingClientRect();
    const fitsBelow = box.bottom + tip.offsetHeight + 8 < innerHeight;
    tip.style.left = `${Math.max(4, Math.min(box.left, innerWidth - tip.offsetWidth - 20))}px`;
    tip.style.top = `${fitsBelow ? box.bottom + 8 : box.top - tip.offsetHeight - 8}px`;
  }
}

// flowInto returns the arrows that lead to a site, the nearest first.
/** @param {Listing} listing @param {Site} site */
function flowInto(listing, site) {
  const arrows = [];
  const seen = new Set([site]);
  for (const to of seen) {
    for (const from of to.from.map(i => listing.sites[i]).filter(from => from.span)) {
      arrows.push({ from, to });
      seen.add(from);
    }
  }
  return arrows.slice(0, mostArrows);
}

// drawArrow hops over a line, or curves from one line to another.
/** @param {SVGSVGElement} svg @param {Site} from @param {Site} to */
function drawArrow(svg, from, to) {
  const origin = svg.getBoundingClientRect();
  const [a, b] = [from, to].map(site => site.span.getBoundingClientRect());
  const [x0, x1] = [a, b].map(box => box.left + box.width / 2 - origin.left);
  const level = Math.abs(a.top - b.top) < a.height / 2;
  if (level && a.right <= b.left + 1 && b.left - a.right < a.height * 1.5) return; // the next step of a path needs no arrow
  const leave = !level && b.top > a.top ? 1 : -1;
  const arrive = level ? 1 : leave;
  const y0 = (leave > 0 ? a.bottom + 1 : a.top - 1) - origin.top;
  const y1 = (arrive > 0 ? b.top - 2 : b.bottom + 2) - origin.top;
  const bend = level ? 10 + Math.min(10, Math.abs(x1 - x0) / 30) : Math.max(16, Math.abs(y1 - y0) / 2);
  const path = svg.appendChild(document.createElementNS(/** @type {"http://www.w3.org/2000/svg"} */ (svg.namespaceURI), "path"));
  const curve = `M${x0} ${y0}C${x0} ${y0 + leave * bend} ${x1} ${y1 - arrive * bend} ${x1} ${y1}`;
  path.setAttribute("d", curve);
  const near = path.getPointAtLength(Math.max(0, path.getTotalLength() - 7));
  const angle = Math.atan2(near.y - y1, near.x - x1);
  /** @param {number} turn */
  const barb = turn => `${x1 + 6 * Math.cos(angle + turn)} ${y1 + 6 * Math.sin(angle + turn)}`;
  path.setAttribute("d", `${curve}M${barb(0.5)}L${x1} ${y1}L${barb(-0.5)}`);
  path.classList.add("arrow");
}

// choose shows a site's flow and details, and the findings of its line. It clears them if there is neither.
/** @param {Listing} listing @param {Site | null} site */
function choose(listing, site, line = site?.span.closest(".line")) {
  const svg = listing.root.getElementsByTagName("svg")[0];
  const pane = listing.root.querySelector(".chosen");
  svg.replaceChildren();
  pane.replaceChildren();
  listing.root.querySelectorAll(".picked, .feeds").forEach(span => span.classList.remove("picked", "feeds"));
  const onLine = line ? findingsOn(line) : [];
  if (onLine.length) append(pane, "h3", "Found on this line");
  for (const finding of onLine) {
    append(pane, "a", finding.querySelector("h2").textContent, finding.classList[1]).setAttribute("href", `#${finding.id}`);
  }
  if (!site) return;

  listing.last = site.span;
  site.span.classList.add("picked");
  append(pane, "code", site.excerpt);
  append(pane, "code", site.type, "type");
  if (site.declarations.length) append(pane, "h3", "Declared as");
  site.declarations.forEach(line => append(pane, "p", line));
  const arrows = flowInto(listing, site);
  if (arrows.length) append(pane, "h3", "Comes from");
  for (const { from, to } of arrows) {
    from.span.classList.add("feeds");
    drawArrow(svg, from, to);
    if (to === site) {
      const button = append(pane, "button", `${from.excerpt} `);
      append(button, "span", from.type);
      button.onclick = () => { choose(listing, from); focus(from.span); };
    }
  }
}

/** @param {HTMLElement | null} span */
function focus(span) {
  if (!span) return;
  span.tabIndex = -1;
  span.focus();
  showTip(span);
}

// neighbour returns the site that an arrow key leads to.
/** @param {HTMLElement[]} spans @param {HTMLElement | null} span @param {string} key */
function neighbour(spans, span, key) {
  const at = spans.indexOf(span);
  if (at < 0 || key === "Home") return spans[0];
  if (key === "End") return spans.at(-1);
  if (key === "ArrowLeft") return spans[at - 1];
  if (key === "ArrowRight") return spans[at + 1];
  const ahead = key === "ArrowDown" ? spans.slice(at) : spans.slice(0, at).reverse();
  const line = ahead.find(other => other.parentNode !== span.parentNode)?.parentNode;
  /** @param {HTMLElement} other */
  const distance = other => Math.abs(other.offsetLeft - span.offsetLeft);
  return ahead.filter(other => other.parentNode === line).sort((a, b) => distance(a) - distance(b))[0];
}

function switchTheme() {
  const { dataset } = document.documentElement;
  const dark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = dark ? "light" : "dark";
}

document.addEventListener("keydown", event => {
  const { key } = event;
  const target = targetOf(event);
  if (event.ctrlKey || event.metaKey || event.altKey || target.matches("input")) return;
  const listing = target.closest(".listing") && listingOf(target);
  if (target.closest(".source") && /^(Arrow|Home$|End$)/.test(key)) {
    const from = target.matches("[data-site]") ? target : null;
    const span = from || !listing.last ? neighbour(listing.spans, from, key) : listing.last;
    if (span && listing.root.querySelector(".picked")) choose(listing, siteOf(span));
    focus(span);
  } else if (target.matches("[data-site]") && (key === "Enter" || key === " ")) {
    choose(listing, siteOf(target));
  } else if (listing && key === "Escape") {
    choose(listing, null);
    showTip(null);
  } else if (key === "n" || key === "p") {
    stepFindings(key === "n" ? 1 : -1);
  } else if (key === "t") {
    switchTheme();
  } else {
    return;
  }
  event.preventDefault();
});

document.addEventListener("click", event => {
  const target = targetOf(event);
  const span = target.closest("[data-site]");
  if (!target.closest(".source") || target.matches(".pin")) return;
  choose(listingOf(target), span && siteOf(span));
  focus(span && siteOf(span).span);
});

document.addEventListener("mouseover", event => showTip(targetOf(event).closest("[data-site]")));
document.addEventListener("focusout", () => showTip(null));
document.addEventListener("scroll", () => showTip(tip.hidden ? null : document.querySelector("[data-site]:focus-visible")), true);
document.getElementById("theme").onclick = switchTheme;
