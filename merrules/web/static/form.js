"use strict";

for (const form of all("[data-check]")) {
  let timer;
  let latest = 0;

  const showNames = () => {
    for (const select of all("[name=hook]", form)) {
      const names = select.closest(".repeat").querySelector(".names");
      names.textContent = select.selectedOptions[0].dataset.names;
    }
  };

  const check = async () => {
    const turn = ++latest;
    const body = new URLSearchParams(new FormData(form));
    const answer = await fetch(form.dataset.check, { method: "POST", body });
    if (!answer.ok) return;
    const { faults, changes, verb } = await answer.json();
    if (turn !== latest) return;
    for (const place of all("[data-place]", form)) {
      place.textContent = faults[place.dataset.place] ?? "";
    }
    const items = changes.map((textContent) =>
      Object.assign(document.createElement("li"), { textContent }));
    form.querySelector("#changes").replaceChildren(...items);
    form.querySelector("#marked").hidden = !Object.keys(faults).length;
    form.querySelector("#run").textContent = form.querySelector("#run").dataset[verb];
  };

  const changed = () => {
    showNames();
    clearTimeout(timer);
    timer = setTimeout(check, 250);
  };

  const move = (button) => {
    const item = button.closest("li");
    // Moving the neighbour leaves the focus where it is.
    if (button.dataset.move === "up") item.after(item.previousElementSibling ?? "");
    else item.before(item.nextElementSibling ?? "");
    changed();
  };

  const another = (button) => {
    const row = button.previousElementSibling.cloneNode(true);
    const fault = row.querySelector(".fault");
    fault.dataset.place = fault.dataset.place.replace(/\d+$/, (k) => Number(k) + 1);
    fault.id = `fault:${fault.dataset.place}`;
    fault.textContent = "";
    for (const input of all("input", row)) input.value = "";
    button.before(row);
    row.querySelector("select").focus();
    showNames();
  };

  // The date that is on the screen is the one that is run, and redrawing the page keeps the form.
  const rules = document.querySelector("#rules");
  const redraw = (event, more = {}) => {
    event.preventDefault();
    const typed = [...new FormData(form)].filter(([name, text]) => text || !name.startsWith("value:"));
    const query = new URLSearchParams([...typed, ...Object.entries(more)]);
    location.assign(`${location.pathname}?${query}${event.type === "submit" ? "#date" : ""}`);
  };
  const follow = () => {
    for (const [name, text] of new FormData(rules)) form.elements[name].value = text;
  };
  rules.addEventListener("input", () => {
    follow();
    changed();
  });
  rules.addEventListener("submit", redraw);
  // Going back, a browser puts back what was typed, with no event for it.
  addEventListener("pageshow", follow);
  const language = document.querySelector("nav [lang]");
  language.addEventListener("click", (event) => redraw(event, { lang: language.lang }));

  form.addEventListener("input", changed);
  form.addEventListener("submit", () => clearTimeout(timer));
  form.addEventListener("click", ({ target }) => {
    if (target.matches("[data-move]")) move(target);
    if (target.matches("[data-another]")) another(target);
  });
  for (const fault of all(".fault:not(:empty)", form)) {
    for (let box = fault; (box = box.parentElement.closest("details")); ) box.open = true;
  }
  showNames();
}
