// Filters findings, follows links to them, and copies counter-examples. The address holds the filters and the
// reader's place, so Back, a reload and a link that is passed on all show the same. It runs after page.js.

const verdicts = ["valid", "invalid", "unknown"]; // as words of a search, they match nothing else
const findings = [...document.querySelectorAll(".finding")];
const files = [...document.querySelectorAll(".file")];
const toggles = /** @type {HTMLButtonElement[]} */ ([...document.querySelectorAll(".facet button")]);
const search = /** @type {HTMLInputElement} */ (document.getElementById("filter"));
/** @type {HTMLElement | null} */
let here = null; // the finding that the reader last went to

/** @param {HTMLElement} finding */
const pinOf = finding => document.getElementById(`at-${finding.id}`);
/** @param {HTMLElement} pin */
const findingOf = pin => document.getElementById(pin.id.slice("at-".length));
/** @param {HTMLElement} pin */
const siteAt = pin => pin && listingOf(pin).sites[Number(pin.dataset.at)];
/** @param {HTMLElement} element */
const isShown = element => !element.closest("[hidden]");
/** @param {number} n @param {string} noun */
const counted = (n, noun) => `${n} ${noun}${n === 1 ? "" : "s"}`;

// findingsOn returns the shown findings of a line of source.
/** @param {HTMLElement} line */
function findingsOn(line) {
  return [...line.querySelectorAll(".pin")].map(findingOf).filter(finding => !finding.hidden);
}

// applyFilters shows what the address asks for. Choices of one facet widen each other, and all else narrows.
function applyFilters() {
  const query = new URLSearchParams(location.search);
  const words = (query.get("q") ?? "").toLowerCase().split(/\s+/).filter(Boolean);
  const chosen = ["rank", "kind"].filter(facet => query.has(facet));
  for (const file of files) {
    const verdict = file.querySelector(".badge").textContent;
    const path = file.querySelector(".path").textContent.toLowerCase();
    /** @param {string} text */
    const fits = text => words.every(word => word === verdict || !verdicts.includes(word) && (path.includes(word) || text.includes(word)));
    const own = [...file.querySelectorAll(".finding")];
    for (const finding of own) {
      finding.hidden = !chosen.every(facet => query.getAll(facet).includes(finding.dataset[facet])) ||
        !fits(finding.querySelector("h2").textContent.toLowerCase());
    }
    file.hidden = own.every(finding => finding.hidden) && (chosen.length > 0 || !fits(""));
  }
  markLines();
  if (!search) return;
  if (document.activeElement !== search) search.value = query.get("q") ?? "";
  toggles.forEach(toggle => toggle.setAttribute("aria-pressed", String(query.has(toggle.name, toggle.value))));
  const filtered = words.length + chosen.length > 0;
  /** @param {HTMLElement[]} all @param {string} noun */
  const share = (all, noun) => (filtered ? `${all.filter(isShown).length} of ` : "") + counted(all.length, noun);
  document.getElementById("count").textContent = `${share(findings, "finding")}, ${share(files, "file")}`;
  document.getElementById("clear").hidden = !filtered;
}

// markLines leaves one mark in each line's margin, with the number of its findings if there are several.
function markLines() {
  for (const line of new Set([...document.querySelectorAll(".pin")].map(pin => pin.closest(".line")))) {
    const shown = findingsOn(line);
    for (const pin of line.querySelectorAll(".pin")) {
      pin.classList.toggle("behind", findingOf(pin) !== shown[0]);
      pin.dataset.count = shown.length > 1 ? String(shown.length) : "";
    }
  }
}

/** @param {(query: URLSearchParams) => void} change @param {Step} step */
function setFilters(change, step = "pushState") {
  const address = new URL(location.href);
  change(address.searchParams);
  address.hash = "";
  history[step](null, "", address);
  applyFilters();
}

/** @param {URLSearchParams} query */
const clearFilters = query => ["q", "rank", "kind"].forEach(name => query.delete(name));

// arrive puts the reader at a finding, or at its place in the source. The details pane and the keys go on from there.
/** @param {HTMLElement | null} target */
function arrive(target) {
  const finding = target?.matches(".pin") ? findingOf(target) : target;
  if (!finding?.matches(".finding")) return;
  if (!isShown(finding)) {
    setFilters(clearFilters, "replaceState");
    history.replaceState(null, "", `#${target.id}`);
  }
  here = finding;
  finding.closest("details")?.setAttribute("open", "");
  const pin = pinOf(finding);
  const site = siteAt(pin);
  if (pin) {
    document.querySelector(".line.here")?.classList.remove("here");
    pin.closest(".line").classList.add("here");
    choose(listingOf(pin), site?.span && site, pin.closest(".line"));
    pin.closest(".source").scrollTop = pin.closest(".line").offsetTop - 80;
  }
  if (target === finding) finding.focus();
  else focus(site?.span ?? pin);
}

/** @param {HTMLElement} target @param {Step} step */
function goTo(target, step = "pushState") {
  history[location.hash === `#${target.id}` ? "replaceState" : step](null, "", `#${target.id}`);
  arrive(target);
}

// stepFindings goes to the next or the previous finding, from wherever the reader is.
/** @param {number} direction */
function stepFindings(direction) {
  const shown = findings.filter(isShown);
  const active = document.activeElement;
  const line = active.closest(".line");
  const atHere = here && (active === document.body || line && siteAt(pinOf(here))?.span === active);
  const at = shown.indexOf(active.closest(".finding") ?? (atHere ? here : null));
  const side = direction > 0 ? Node.DOCUMENT_POSITION_FOLLOWING : Node.DOCUMENT_POSITION_PRECEDING;
  /** @param {HTMLElement[]} all */
  const nearest = all => all.filter(other => line?.contains(other) || active.compareDocumentPosition(other) & side).at(Math.min(direction, 0));
  const pin = line && nearest([...line.closest(".source").querySelectorAll(".pin")].filter(other => !findingOf(other).hidden));
  const next = at >= 0 ? shown.at((at + direction) % shown.length) : pin ? findingOf(pin) : nearest(shown) ?? shown.at(Math.min(direction, 0));
  if (next) goTo(next, "replaceState");
}

// copy puts an input's exact text on the clipboard. A page that is served without TLS has only the older way.
/** @param {HTMLElement} button */
async function copy(button) {
  const text = JSON.parse(button.dataset.copy);
  let done = true;
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    /** @param {ClipboardEvent} event */
    const supply = event => { event.clipboardData.setData("text/plain", text); event.preventDefault(); };
    document.addEventListener("copy", supply);
    done = document.execCommand("copy");
    document.removeEventListener("copy", supply);
  }
  button.textContent = done ? "Copied" : "Cannot copy";
  setTimeout(() => { button.textContent = "Copy"; }, 2000);
}

document.addEventListener("click", event => {
  const target = targetOf(event);
  const link = target.closest('a[href^="#"]');
  const toggle = toggles.find(button => button.contains(target));
  if (target.matches("[data-copy]")) {
    copy(target);
  } else if (toggle) {
    setFilters(query => query[query.has(toggle.name, toggle.value) ? "delete" : "append"](toggle.name, toggle.value));
  } else if (target.matches("#clear")) {
    setFilters(clearFilters);
  } else if (link && !event.ctrlKey && !event.metaKey && !event.shiftKey) {
    event.preventDefault();
    // The mark of a line with several findings lists them in the details pane.
    goTo(link.dataset.count ? link : document.getElementById(link.getAttribute("href").slice(1)));
  }
});

search?.addEventListener("input", () => {
  const begun = new URLSearchParams(location.search).has("q");
  setFilters(query => search.value ? query.set("q", search.value) : query.delete("q"), begun ? "replaceState" : "pushState");
});

function restore() {
  search?.blur();
  applyFilters();
  arrive(document.getElementById(location.hash.slice(1)));
}

addEventListener("popstate", restore);
restore();
