const SMALLEST_FORMULA = 0.6; // of its natural width; any narrower and it scrolls instead

window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  for (const formula of document.querySelectorAll("div.math svg[width$='ex']")) {
    formula.style.minWidth = `${SMALLEST_FORMULA * parseFloat(formula.getAttribute("width"))}ex`;
  }
  // Typesetting has moved everything down, the place that a link leads to included.
  document.querySelector(":target")?.scrollIntoView({ behavior: "instant" });
});

document.addEventListener("DOMContentLoaded", () => {
  for (const heading of document.querySelectorAll("article :is(h2, h3, h4)")) {
    const isOptional = heading.textContent.startsWith("Going deeper (optional)");
    heading.parentElement.classList.toggle("gh-optional", isOptional);
  }
});
