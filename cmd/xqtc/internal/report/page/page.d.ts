// The types of page.js and findings.js. `.ci/run extension` checks them; they are no part of the page.

/** An expression of a listing, with the indexes of those that its value comes from. */
interface Site {
  excerpt: string;
  type: string;
  declarations: string[];
  from: number[];
  span?: HTMLElement;
}

interface Listing {
  root: HTMLElement;
  sites: Site[];
  spans: HTMLElement[];
  /** The site that was chosen last, where the arrow keys go on. */
  last?: HTMLElement;
}

type Step = "pushState" | "replaceState";

// All that the scripts select is HTML.
interface ParentNode {
  querySelector(selectors: string): HTMLElement | null;
  querySelectorAll(selectors: string): NodeListOf<HTMLElement>;
}

interface Element {
  closest(selectors: string): HTMLElement | null;
}
