// Installs the packed extension in code-server, and uses it in Chromium. Both must be on the PATH, with Node.js 22 or later.
// XQTC_SCREENSHOTS names a folder for a picture of the editor and, after a failure, its logs.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { test, type TestContext } from "node:test";
import { chromium, type Page } from "playwright-core";

const settings = {
  "workbench.startupEditor": "none", "workbench.secondarySideBar.defaultVisibility": "hidden", "chat.disableAIFeatures": true,
  "editor.minimap.enabled": false, "editor.fontSize": 13, "files.autoSave": "off", "git.enabled": false,
  "extensions.autoCheckUpdates": false, "telemetry.telemetryLevel": "off", "json.schemaDownload.enable": false,
};

function onPath(...names: string[]): string {
  const found = (process.env.PATH ?? "").split(delimiter).flatMap(folder => names.map(name => join(folder, name))).find(existsSync);
  assert.ok(found, `${names.join(" or ")} is not on the PATH`);
  return found;
}

/** Starts code-server on a free local port with only this extension, and returns its address. */
async function serve(t: TestContext, home: string): Promise<string> {
  mkdirSync(join(home, "data/User"), { recursive: true });
  writeFileSync(join(home, "data/User/settings.json"), JSON.stringify(settings));
  const folders = ["--config", join(home, "config.yaml"), "--user-data-dir", join(home, "data"), "--extensions-dir", join(home, "extensions")];
  const env = { ...process.env, EXTENSIONS_GALLERY: "{}" };
  execFileSync("code-server", [...folders, "--install-extension", resolve(`xqtc-${process.platform}-${process.arch}.vsix`)], { env });
  const flags = ["--bind-addr", "127.0.0.1:0", "--auth", "none", "--disable-telemetry", "--disable-update-check", "--disable-workspace-trust", "--disable-proxy"];
  const server = spawn("code-server", [...folders, ...flags], { env, detached: true, stdio: ["ignore", "pipe", "inherit"] });
  t.after(async () => {
    if (server.pid !== undefined && server.exitCode === null) {
      process.kill(-server.pid);
      await once(server, "exit");
    }
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  });
  for await (const line of createInterface(server.stdout)) {
    const address = /listening on (http:\S+)/.exec(line)?.[1];
    if (address) {
      server.stdout.resume();
      return address;
    }
  }
  throw new Error("code-server did not start");
}

async function browse(t: TestContext, address: string): Promise<Page> {
  const browser = await chromium.launch({
    executablePath: onPath("chromium", "chromium-browser", "google-chrome"),
    args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
  });
  t.after(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1500, height: 560 } });
  page.setDefaultTimeout(120_000);
  await page.route(url => url.hostname !== "127.0.0.1", route => route.abort());
  await page.goto(address);
  return page;
}

void test("the installed extension shows a fault beside its counter-example, and applies its fix", async t => {
  const home = mkdtempSync(join(tmpdir(), "xqtc-"));
  const project = join(home, "catalog");
  cpSync("../../testdata/catalog", project, { recursive: true });
  const page = await browse(t, `${await serve(t, home)}?folder=${encodeURIComponent(project)}`);
  const shoot = async (name: string): Promise<void> => {
    if (process.env.XQTC_SCREENSHOTS) await page.screenshot({ path: join(process.env.XQTC_SCREENSHOTS, name) });
  };
  try {
    await page.getByRole("treeitem", { name: "sleeve-leaks.xq" }).click();
    await page.locator(".squiggly-error").waitFor();
    await page.keyboard.press("Control+B");

    const colours = await page.locator(".view-line span span").evaluateAll(spans => new Set(spans.map(span => getComputedStyle(span).color)).size);
    assert.ok(colours >= 4, `the query has only ${String(colours)} colours`);

    await page.locator(".codelens-decoration a", { hasText: "counter-example" }).click();
    await page.locator(".editor-group-container").nth(1).locator(".view-line", { hasText: /<-\snot\sallowed/ }).waitFor();

    const query = page.locator(".editor-group-container").first();
    await query.locator(".view-line span span", { hasText: /^child/ }).click();
    await page.keyboard.press("Control+.");
    await page.locator(".action-widget", { hasText: "field by field" }).waitFor();
    await shoot("vscode.png");
    await page.keyboard.press("Enter");
    await query.locator(".view-line", { hasText: "$cd/Title" }).waitFor();
    await page.locator(".squiggly-error").waitFor({ state: "detached" });

    await page.keyboard.press("Control+S");
    await query.locator(".tab.dirty").waitFor({ state: "detached" });
    assert.match(readFileSync(join(project, "sleeve-leaks.xq"), "utf8"), /\{ \$cd\/Title, \$cd\/Artist, /);
  } catch (error) {
    await shoot("failure.png");
    if (process.env.XQTC_SCREENSHOTS) cpSync(join(home, "data/logs"), join(process.env.XQTC_SCREENSHOTS, "logs"), { recursive: true });
    throw error;
  }
});
