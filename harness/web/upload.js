// Adds the files that a student chose to their draft, and asks before it replaces any.

import { asRequestError, messageOf, request } from "./api.js";

const NAMES_SHOWN = 8;

/**
 * @param {File[]} chosen Loose files, the files of a folder, or one zip.
 * @returns {Promise<{ added: number, left_out: string[], last?: string } | null>} Null if they said no.
 */
export async function upload(chosen) {
  const isZip = chosen.length === 1 && !chosen[0].webkitRelativePath && /\.zip$/i.test(chosen[0].name);
  return isZip ? uploadZip(chosen[0]) : uploadFiles(chosen);
}

/** @param {File} zip */
async function uploadZip(zip) {
  try {
    return await request("POST", "unzip", {}, zip);
  } catch (thrown) {
    const error = asRequestError(thrown);
    if (error.status !== 409) throw error;
    return confirm(`${error.message} Go on?`) ? request("POST", "unzip", { replace: "yes" }, zip) : null;
  }
}

/** @param {File[]} chosen */
async function uploadFiles(chosen) {
  const paths = chosen.map((file) => file.webkitRelativePath || file.name);
  /** @type {{ files: { position: number, path: string, base: string }[], left_out: string[] }} */
  const { files, left_out } = await request("POST", "upload-plan", {}, JSON.stringify(paths));
  const replaced = files.filter((file) => file.base).map((file) => file.path);
  const names = replaced.slice(0, NAMES_SHOWN).join(", ") + (replaced.length > NAMES_SHOWN ? ", and more" : "");
  if (replaced.length > 0 && !confirm(`This would replace ${names}. Go on?`)) return null;

  let added = 0;
  let last;
  for (const { position, path, base } of files) {
    try {
      await request("PUT", "file", { path, base }, chosen[position]);
      added++;
      last = path;
    } catch (error) {
      left_out.push(`${path} was not uploaded. ${messageOf(error)}`);
    }
  }
  return { added, left_out, last: added === 1 ? last : undefined };
}
