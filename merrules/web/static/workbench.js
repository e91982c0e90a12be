"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];

for (const form of all("[data-most]")) {
  const input = form.querySelector("[type=file]");
  const remark = form.querySelector(".fault");
  const send = () => {
    if (!input.files.length) return;
    const size = [...input.files].reduce((sum, file) => sum + file.size + 1000, 0);
    const fits = size <= Number(form.dataset.most);
    remark.textContent = fits ? form.dataset.sending : form.dataset.tooLarge;
    remark.classList.toggle("busy", fits);
    if (fits) form.submit();
    else input.value = "";
  };
  input.addEventListener("change", send);
  // If the control kept its file, choosing that file again, once mended, would be no change.
  input.addEventListener("click", () => (input.value = ""));
  if (!form.matches(".drop")) continue;
  // A file that misses the box would otherwise be opened in place of the page.
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    input.files = event.dataTransfer.files;
    send();
  });
}

// A page that comes back from the browser's memory may show a case that has since changed.
addEventListener("pageshow", (event) => event.persisted && location.reload());

// The example year takes a while to read, and a second click would make a second case.
for (const form of all("#examples")) {
  const remark = form.querySelector(".busy");
  form.addEventListener("submit", (event) => {
    if (remark.textContent) event.preventDefault();
    remark.textContent = form.dataset.sending;
  });
}

for (const select of all("#procedure select")) {
  select.addEventListener("change", () => select.form.submit());
}

for (const link of all("[data-back]")) {
  link.addEventListener("click", (event) => {
    if (history.length < 2) return;
    event.preventDefault();
    history.back();
  });
}

for (const bar of all("[data-status]")) {
  (async () => {
    for (;;) {
      const status = await (await fetch(bar.dataset.status)).json();
      if (!["waiting", "running"].includes(status.state)) return location.reload();
      if (status.state === "running") document.querySelector("#state").textContent = bar.dataset.running;
      if (status.count) Object.assign(bar, { max: status.count, value: status.done });
      else bar.removeAttribute("value");
      document.querySelector("#progress").textContent = status.line ?? "";
    }
  })().catch(() => location.reload());
}
