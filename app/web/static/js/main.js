// Joins the views, and sends each file to the one that suits it.

import { attempt, clearError } from "./alert.js";
import { offerBook } from "./book/form.js";
import { followAddress } from "./book/job.js";
import { byId, showView } from "./dom.js";
import { onFiles } from "./intake.js";
import { currentFile, openFile } from "./page/page.js";
import { service } from "./service.js";

function receive(files) {
  clearError();
  const isBook = files.length > 1 || /\.zip$/i.test(files[0].name) || !byId("book-view").hidden;
  if (isBook) offerBook(files);
  else openFile(files[0]);
}

async function openSample() {
  const response = await service.request("static/sample.png");
  openFile(new File([await response.blob()], "score.png"));
}

onFiles(receive);
byId("sample").addEventListener("click", attempt(openSample));
byId("page-tab").addEventListener("click", () => showView(currentFile() ? "page" : "start"));
byId("book-tab").addEventListener("click", () => showView("book"));
byId("as-book").addEventListener("click", () => offerBook([currentFile()]));
addEventListener("hashchange", followAddress);
followAddress();
