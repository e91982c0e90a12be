"use strict";

// A form that is saved as it is typed, and checked and redrawn by the server after each pause.
for (const form of document.querySelectorAll("[data-check]")) {
  const within = (selector, part = form) => [...part.querySelectorAll(selector)];
  const { save: saveAt, check: checkAt, conditions: conditionsAt, address } = form.dataset;
  const unsaved = `unsaved ${address}`;
  const conditions = new Map();
  let turn = Math.min(Number(form.dataset.turn), Date.now());
  let timer;
  let isChecking = false;
  let isLeaving = false;

  const typed = () => {
    const entries = [...new FormData(form)].filter(([name, text]) => text || !name.startsWith("value:"));
    return new URLSearchParams([...entries, ["turn", turn]]);
  };

  const post = async (url, body, keepalive = false) => {
    const answer = await fetch(url, { method: "POST", body, keepalive }).catch(() => null);
    const status = form.querySelector("#saving");
    status.className = answer?.ok ? "soft" : "fault";
    status.textContent = status.dataset[answer?.ok ? "saved" : "failed"];
    if (answer?.ok && sessionStorage.getItem(unsaved) === String(body)) sessionStorage.removeItem(unsaved);
    return answer?.ok ? answer : null;
  };

  const offerLists = () => {
    for (const select of within("[name=hook]")) {
      const line = select.closest(".repeat").querySelector(".names");
      line.querySelector("code").textContent = select.selectedOptions[0].dataset.names ?? "";
      line.hidden = !select.selectedOptions[0].dataset.names;
    }
    for (const select of within("[data-column]")) {
      const list = select.closest(".repeat").querySelector("datalist");
      const table = select.value.split(".")[0];
      if (!table || list.dataset.table === table) continue;
      list.dataset.table = table;
      if (!conditions.has(table)) {
        const asked = fetch(`${conditionsAt}?${new URLSearchParams({ table })}`);
        conditions.set(table, asked.then((answer) => answer.json()).catch(() => []));
      }
      conditions.get(table).then((found) => {
        if (list.dataset.table === table) list.replaceChildren(...found.map((text) => new Option(text)));
      });
    }
  };

  const openMarked = () => {
    for (const mark of within(".mark p:not(:empty)")) {
      for (let box = mark; (box = box.parentElement.closest("details")); ) box.open = true;
    }
  };

  const redraw = (part, html) => {
    if (part.drawn === html && part.id !== "controls") return;
    const open = within("details[open]", part).map((box) => box.id);
    const { id, selectionStart, selectionEnd } = part.contains(document.activeElement) ? document.activeElement : {};
    part.innerHTML = part.drawn = html;
    for (const box of within("details", part)) box.open ||= open.includes(box.id);
    const focused = id && document.getElementById(id);
    if (focused) focused.focus({ preventScroll: true });
    if (focused && selectionStart != null) focused.setSelectionRange(selectionStart, selectionEnd);
  };

  // One check at a time. An answer to what has since been changed is dropped, and asked again.
  const check = async () => {
    if (isChecking || isLeaving) return;
    isChecking = true;
    const asked = turn;
    const answer = await (await post(checkAt, typed()))?.json().catch(() => null);
    isChecking = false;
    if (asked !== turn) return check();
    if (isLeaving) return;
    if (answer?.reload) return location.reload();
    if (answer) {
      for (const [id, html] of Object.entries(answer.parts)) redraw(document.getElementById(id), html);
      for (const place of within("[data-place]")) place.innerHTML = answer.faults[place.dataset.place] ?? "";
      for (const place of within("[data-remark]")) place.innerHTML = answer.remarks[place.dataset.remark] ?? "";
      form.querySelector("#run").textContent = answer.run;
      openMarked();
      offerLists();
    }
    form.removeAttribute("aria-busy");
  };

  const changed = (pause = 250) => {
    turn = Math.max(turn + 1, Date.now());
    isLeaving = false;
    form.setAttribute("aria-busy", "true");
    offerLists();
    const body = typed();
    sessionStorage.setItem(unsaved, body);
    post(saveAt, body, true);
    clearTimeout(timer);
    timer = setTimeout(check, pause);
  };

  // The server draws the rows and the lists that depend on others, so this only asks it to.
  const drawAgain = () => {
    form.elements.drawn.value = "";
    changed(0);
  };

  const move = (button) => {
    const item = button.closest("li");
    // Moving the neighbour leaves the focus where it is.
    if (button.dataset.move === "up") item.after(item.previousElementSibling ?? "");
    else item.before(item.nextElementSibling ?? "");
    const box = item.closest("details");
    box.querySelector("[name^=moved]").value = within("[name^=order]", box).map((rule) => rule.value).join(" ");
    changed();
  };

  form.addEventListener("input", ({ target }) => (target.matches("[data-redraws]") ? drawAgain() : changed()));
  form.addEventListener("click", (event) => {
    const { target } = event;
    // A scenario is known by a key of its own, and the time will do for one.
    const { another, value = Date.now(), question } = target.dataset;
    if (target.matches("[data-move]")) move(target);
    if (question && !confirm(question)) event.preventDefault();
    if (another) {
      target.before(Object.assign(document.createElement("input"), { type: "hidden", name: another, value }));
      drawAgain();
    }
    if (target.matches("[data-remove]")) {
      target.closest(".repeat").remove();
      drawAgain();
    }
  });
  form.addEventListener("keydown", (event) => {
    // In a date or a list of choices, Enter ends the entry. It must not start the study.
    if (event.key === "Enter" && event.target.matches("[type=date], [list]")) event.preventDefault();
  });
  form.addEventListener("submit", ({ submitter }) => {
    if (submitter?.dataset.checking) submitter.textContent = submitter.dataset.checking;
    isLeaving = true;
    sessionStorage.removeItem(unsaved);
    form.setAttribute("aria-busy", "true");
  });

  // A page that the browser kept in memory may be older than what the server has.
  addEventListener("pageshow", (event) => event.persisted && location.reload());
  history.replaceState(null, "", address + location.hash);
  openMarked();
  offerLists();

  // A reload can overtake the last keystroke's request. Then it is sent again, and the page with it.
  const pending = new URLSearchParams(sessionStorage.getItem(unsaved) ?? "");
  sessionStorage.removeItem(unsaved);
  if (Number(pending.get("turn")) > turn) {
    form.inert = true;
    post(saveAt, pending).then(() => location.reload());
  }
}
