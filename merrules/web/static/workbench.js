"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];

for (const form of all(".drop")) {
  const input = form.elements.files;
  const send = () => {
    const size = [...input.files].reduce((sum, file) => sum + file.size + 1000, 0);
    const tooLarge = size > Number(form.dataset.most);
    form.querySelector(".fault").textContent = tooLarge ? form.dataset.tooLarge : "";
    if (!tooLarge && input.files.length) form.submit();
  };
  input.addEventListener("change", send);
  // A file that misses the box would otherwise be opened in place of the page.
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    input.files = event.dataTransfer.files;
    send();
  });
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
      if (status.count) {
        Object.assign(bar, { max: status.count, value: status.done });
        document.querySelector("#progress").textContent = status.line;
      }
    }
  })().catch(() => location.reload());
}
