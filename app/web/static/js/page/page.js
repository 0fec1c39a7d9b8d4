// The view of one page. Each control changes what is wanted; `refresh` fetches that and shows it.

import { clearError, showError } from "../alert.js";
import { byId, showView } from "../dom.js";
import { service } from "../service.js";
import { connectDownloads, showCurl } from "./downloads.js";
import { markChosen, showReport } from "./report.js";
import { Results } from "./results.js";
import { makeRoomFor, resultsOnStage, returnToOriginal, showOnStage, zoomTo } from "./stage.js";

let wanted = null; // Results
let shown = null; // stays on stage until `wanted` has arrived
let pageCount = 0; // 0 until the service has read the file
let chosen = null; // the index of a staff
let loading = new AbortController();

export function currentFile() {
  return wanted?.file;
}

export function openFile(file, page = 1) {
  pageCount = 0;
  const focusVisible = document.activeElement.matches(":focus-visible");
  showView("page");
  byId("file-name").textContent = byId("file-name").title = file.name;
  byId("canvas").focus({ preventScroll: true, focusVisible });
  want(new Results(file, page, byId("method").value));
}

function turnTo(page) {
  if (!Number.isInteger(page) || page < 1 || page > pageCount || page === wanted.page) return showPager();
  want(new Results(wanted.file, page, wanted.method));
}

function want(results) {
  if (wanted !== shown) wanted.release(results, shown);
  wanted = results;
  refresh();
}

async function refresh() {
  loading.abort();
  const { signal } = (loading = new AbortController());
  clearError();
  showPager();
  showBusy("Working…");
  if (wanted === shown) draw();
  try {
    const names = new Set(["staves", "preview", ...resultsOnStage()]);
    await wanted.load(service, [...names], { signal, onWait: (error) => showBusy(error.message) });
  } catch (error) {
    if (!signal.aborted) showError(error);
  }
  if (signal.aborted) return;
  showBusy(null);
  present();
}

/** Also after an error, so that no page stays on stage under another's name. */
function present() {
  const found = wanted.values.get("staves");
  const previous = shown;
  shown = wanted;
  pageCount = found?.page_count ?? pageCount;
  if (shown !== previous) chosen = null;
  if (shown !== previous || byId("report").hidden) showReport(found, shown.timing, choose);
  showPager();
  draw();
  if (shown.file !== previous?.file || shown.page !== previous.page) zoomTo(null);
  previous?.release(shown);
  if (!pageCount) {
    wanted = shown = null;
    if (!byId("page-view").hidden) showView("start");
  }
}

function draw() {
  showOnStage(shown.values, chosen);
  markChosen(chosen);
  showCurl(shown, resultsOnStage());
}

/** Choosing the same staff again goes back to the whole page. */
function choose(index) {
  chosen = index === chosen ? null : index;
  returnToOriginal();
  draw();
  zoomTo(shown.values.get("staves").staves[chosen]);
  byId("stage").scrollIntoView({ block: "nearest" });
  refresh();
}

function showPager() {
  byId("pager").hidden = byId("as-book").hidden = pageCount < 2;
  byId("page-count").textContent = `of ${pageCount}`;
  Object.assign(byId("page-number"), { max: pageCount, value: wanted.page });
  // Not `disabled`, which would drop the keyboard's focus on the last page.
  byId("previous").ariaDisabled = wanted.page <= 1;
  byId("next").ariaDisabled = wanted.page >= pageCount;
}

function showBusy(message) {
  byId("page-view").ariaBusy = Boolean(message);
  byId("page-view").classList.toggle("stale", wanted !== shown && Boolean(message));
  byId("busy").textContent = message;
}

connectDownloads(() => wanted);
byId("modes").addEventListener("change", refresh);
byId("layers").addEventListener("change", (event) => {
  makeRoomFor(event.target);
  refresh();
});
byId("method").addEventListener("change", (event) => want(wanted.withMethod(event.target.value)));
byId("previous").addEventListener("click", () => turnTo(wanted.page - 1));
byId("next").addEventListener("click", () => turnTo(wanted.page + 1));
byId("page-number").addEventListener("change", (event) => turnTo(event.target.valueAsNumber));
byId("canvas").addEventListener("keydown", (event) => {
  const step = { PageUp: -1, PageDown: 1 }[event.key];
  if (!step) return;
  event.preventDefault();
  turnTo(wanted.page + step);
});
