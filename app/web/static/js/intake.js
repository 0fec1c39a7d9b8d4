// The ways in for files: picked, dropped or pasted.

import { byId } from "./dom.js";

/** Calls `receive(files)` with an array of one File or more. */
export function onFiles(receive) {
  const offer = (list) => list.length && receive([...list]);
  const picker = byId("picker");
  for (const button of document.querySelectorAll("[data-picks]")) {
    button.addEventListener("click", () => picker.click());
  }
  picker.addEventListener("change", () => {
    offer(picker.files);
    picker.value = ""; // so that the same file can be picked again
  });
  addEventListener("paste", (event) => offer(event.clipboardData.files));

  const curtain = byId("drop-curtain");
  addEventListener("dragenter", (event) => (curtain.hidden = !event.dataTransfer.types.includes("Files")));
  curtain.addEventListener("dragleave", () => (curtain.hidden = true));
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    curtain.hidden = true;
    offer(event.dataTransfer.files);
  });
}
