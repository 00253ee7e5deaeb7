// A cell's rating, typed as a number or picked by what its wrapper says.

const modelKey = (text) => text.toUpperCase().replace(/[^\p{L}\p{N}]/gu, "");

function offerModels(input) {
  if (!byId("models")) {
    const options = KNOWN.models.flatMap((model) => model.names.map((name) => el("option", { value: name }, `${model.maker} ${model.mah} mAh`)));
    document.body.append(el("datalist", { id: "models" }, options));
  }
  input.setAttribute("list", "models");
  return input;
}

/** Its `mah`, if any, and a `note`. With `refused`, no program may start. */
function readRating(text) {
  if (!text.trim()) return { note: "" };
  if (/^\s*\d{3,4}\s*(mAh)?\s*$/i.test(text)) return { mah: parseInt(text), note: "" };
  const named = (model) => model.names.some((name) => [name, model.maker + name].map(modelKey).includes(modelKey(text)));
  const model = KNOWN.models.findLast(named);
  if (model) return { mah: model.mah, model: text.trim(), note: `${model.mah} mAh when new. ${model.warning}`, refused: model.unsafe };
  if (new RegExp(KNOWN.says_lfp, "i").test(text)) return { note: KNOWN.lfp, refused: true };
  return { note: "That model is not known. Type its mAh, or leave this empty.", refused: true };
}
