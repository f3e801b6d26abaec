// Searches the site's sections, in place of Quarto's own search. An exact phrase comes first.
(() => {
  const sections = [/* the index */];
  const root = document.currentScript.src.replace(/[^/]*$/, "");
  const quartos = document.getElementById("quarto-search");
  const plain = (text) => text.toLowerCase().replace(/\s/g, " ").replace(/yz/g, "ys"); // "analyze" finds "analyse"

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
    const at = Math.max(plain(section.text).indexOf(word) - 30, 0);
    const paragraph = document.createElement("p");
    link.style.cssText = "display: block; padding: 0; font-weight: 600";
    paragraph.style.margin = ".7em 0";
    paragraph.append(link, `…${section.text.slice(at, at + 90)}…`);
    return paragraph;
  }

  input.addEventListener("input", () => {
    const words = plain(input.value).split(" ").filter(Boolean);
    const phrase = words.join(" ");
    const hasAll = (text) => words.every((word) => plain(text).includes(word));
    const count = (text) => plain(text).split(phrase).length - 1;
    const found = sections.filter((section) => words.length && hasAll(`${section.title} ${section.text}`));
    found.sort((one, other) =>
      count(other.title) - count(one.title) || count(other.text) - count(one.text) || hasAll(other.title) - hasAll(one.title));
    results.replaceChildren(...found.slice(0, 12).map((section) => entry(section, count(section.text) ? phrase : words[0])));
    if (words.length && !found.length) results.textContent = "Nothing found.";
  });
})();
