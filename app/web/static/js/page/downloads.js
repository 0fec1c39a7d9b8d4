// The download buttons, and the curl line for what is on screen.

import { attempt } from "../alert.js";
import { curlLine } from "../client/curl.js";
import { byId } from "../dom.js";
import { service } from "../service.js";
import { copyOnClick, saveReply } from "../take-away.js";

const DOCUMENTS = ["staves", "segments"];

/** `current()` gives the Results whose file, page and method the buttons use. */
export function connectDownloads(current) {
  const download = async (route, options) => {
    const { file, query } = current();
    await saveReply(await service.request(`v1/${route}`, { query: { ...options, ...query }, files: [file] }));
  };
  const buttons = [...byId("downloads").querySelectorAll("button")];
  for (const button of buttons) {
    const { result, format } = button.dataset;
    button.addEventListener(
      "click",
      attempt(() => download(result, { format })),
    );
  }
  const include = buttons.map(({ dataset }) => dataset.format ?? dataset.result);
  byId("download-bundle").addEventListener(
    "click",
    attempt(() => download("bundle", { include })),
  );
  copyOnClick(byId("copy-curl"), byId("curl"));
}

/** One result has a route of its own, and several make a bundle. The original is the user's own file. */
export function showCurl({ file, query }, names) {
  const include = names.filter((name) => name !== "preview");
  const [route = "preview"] = include.length > 1 ? ["bundle"] : include;
  const output = route === "bundle" ? "bundle.zip" : `${route}.${DOCUMENTS.includes(route) ? "json" : "png"}`;
  const options = { bundle: { include, ...query }, preview: { page: query.page } }[route] ?? query;
  byId("curl").textContent = curlLine(service, `v1/${route}`, { query: options, files: [file], output });
}
