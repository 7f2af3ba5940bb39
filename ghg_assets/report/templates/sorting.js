// A heading sorts its table by each cell's data-sort number, or else by its text. Blanks go last.
for (const table of document.querySelectorAll("table.sortable")) {
  const heads = [...table.tHead.rows[0].cells];
  heads.forEach((head, column) => {
    const button = document.createElement("button");
    button.append(...head.childNodes);
    head.append(button);
    button.addEventListener("click", () => {
      const isText = head.classList.contains("text");
      const was = head.getAttribute("aria-sort");
      const rising = was ? was === "descending" : isText;
      const sign = rising ? 1 : -1;
      const compare = (first, second) => {
        const [a, b] = [first.cells[column], second.cells[column]];
        if (isText) return sign * a.textContent.localeCompare(b.textContent, "en", { numeric: true });
        if (!a.dataset.sort || !b.dataset.sort) return !a.dataset.sort - !b.dataset.sort;
        return sign * (a.dataset.sort - b.dataset.sort);
      };
      heads.forEach((other) => other.removeAttribute("aria-sort"));
      head.setAttribute("aria-sort", rising ? "ascending" : "descending");
      table.tBodies[0].append(...[...table.tBodies[0].rows].sort(compare));
    });
  });
}
