"use strict";
const all = (selector) => [...document.querySelectorAll(selector)];
const notice = document.getElementById("status");
let timer;

// Show only the claims with this verdict, under their headings. With none, show the whole report.
function filter(verdict) {
  document.body.classList.toggle("filtered", Boolean(verdict));
  for (const button of all("[data-filter]")) button.setAttribute("aria-pressed", button.dataset.filter === verdict);
  for (const claim of all("article")) claim.hidden = Boolean(verdict) && claim.dataset.verdict !== verdict;
  for (const section of all("section")) section.hidden = Boolean(verdict) && !section.querySelector("article:not([hidden])");
}

async function copy(tex) {
  let copied = true;
  try {
    await navigator.clipboard.writeText(tex);
  } catch {
    // Browsers withhold the clipboard from some pages, such as those served without HTTPS.
    const fill = (event) => {
      event.clipboardData.setData("text/plain", tex);
      event.preventDefault();
    };
    document.addEventListener("copy", fill);
    copied = document.execCommand("copy");
    document.removeEventListener("copy", fill);
  }
  notice.textContent = copied ? "Copied as LaTeX" : tex;
  clearTimeout(timer);
  timer = setTimeout(() => notice.replaceChildren(), copied ? 1500 : 20000);
}

// Mark in the contents the last section that starts above the reader's eye.
function markPlace() {
  const links = all("nav a");
  const current = links.findLast((link) => {
    const { top, height } = document.getElementById(link.hash.slice(1)).getBoundingClientRect();
    return height && top < innerHeight / 4;
  });
  for (const link of links) link.ariaCurrent = link === current ? "location" : null;
}

document.addEventListener("scroll", markPlace, { passive: true });
document.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-filter]");
  const link = target.closest("a");
  const formula = target.closest("[data-tex]");
  if (button) {
    filter(button.dataset.filter);
    scrollTo(0, 0);
  } else if (link) {
    if (!document.getElementById(link.hash.slice(1))?.offsetParent) filter("");
  } else if (formula && (target.closest("button") || getSelection().isCollapsed)) {
    copy(formula.dataset.tex);
  }
});
document.body.classList.add("live");
