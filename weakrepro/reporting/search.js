// Searches the site's sections. Where a server gives the pages, Quarto's own search is left in place.
(() => {
  const sections = [/* the index */];
  const root = document.currentScript.src.replace(/[^/]*$/, "");
  const quartos = document.getElementById("quarto-search");
  if (quartos && location.protocol !== "file:") return;

  const box = document.createElement("div");
  const input = Object.assign(document.createElement("input"), { type: "search", placeholder: "Search" });
  const results = document.createElement("div");
  input.setAttribute("aria-label", "Search");
  input.style.cssText = "box-sizing: border-box; width: 100%; padding: .3em .5em; font: inherit";
  results.style.cssText = "font-size: .85em";
  box.append(input, results);
  if (quartos) quartos.style.display = "none";
  document.querySelector(".quarto-search-button")?.remove(); // on a phone, it would open Quarto's search
  (quartos || document.getElementById("search")).after(box);

  function entry(section, word) {
    const link = Object.assign(document.createElement("a"), { href: root + section.href, textContent: section.title });
    const at = Math.max(section.text.toLowerCase().indexOf(word) - 30, 0);
    const paragraph = document.createElement("p");
    link.style.cssText = "display: block; padding: 0; font-weight: 600";
    paragraph.style.margin = ".7em 0";
    paragraph.append(link, `…${section.text.slice(at, at + 90)}…`);
    return paragraph;
  }

  input.addEventListener("input", () => {
    const words = input.value.toLowerCase().split(/\s+/).filter(Boolean);
    const hasAll = (text) => words.every((word) => text.toLowerCase().includes(word));
    const found = sections.filter((section) => words.length && hasAll(`${section.title} ${section.text}`));
    found.sort((one, other) => hasAll(other.title) - hasAll(one.title));
    results.replaceChildren(...found.slice(0, 12).map((section) => entry(section, words[0])));
    if (words.length && !found.length) results.textContent = "Nothing found.";
  });
})();
