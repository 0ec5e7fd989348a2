// Starts xqtc's language server for XQuery files. All the checking is the server's.

import { chmod, stat } from "node:fs/promises";
import * as vscode from "vscode";
import { LanguageClient, type ShowDocumentParams, type ShowDocumentResult } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const outputChannel = vscode.window.createOutputChannel("xqtc");
  let last = Promise.resolve();
  // Restarts wait for each other, so that there is never a second server.
  const restart = (): Promise<void> => (last = last.then(deactivate).then(() => start(context, outputChannel)));
  context.subscriptions.push(
    outputChannel,
    vscode.commands.registerCommand("xqtc.restart", restart),
    vscode.workspace.onDidChangeConfiguration(event => event.affectsConfiguration("xqtc") && restart()),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  const old = client;
  client = undefined;
  if (old?.isRunning()) await old.stop().catch(() => undefined); // a server that does not answer is ended anyway
}

async function start(context: vscode.ExtensionContext, outputChannel: vscode.OutputChannel): Promise<void> {
  const settings = vscode.workspace.getConfiguration("xqtc");
  const command = settings.get<string>("path") || (await bundled(context)) || "xqtc";
  client = new LanguageClient(
    "xqtc",
    { command, args: ["lsp", ...settings.get<string[]>("arguments", [])] },
    {
      documentSelector: [{ scheme: "file", language: "xquery" }],
      outputChannel,
      middleware: { window: { showDocument: showBeside } },
    },
  );
  try {
    await client.start();
  } catch (error) {
    void vscode.window.showErrorMessage(`Cannot start ${command}: ${String(error)}. See the settings xqtc.path and xqtc.arguments.`);
  }
}

/** Returns the path of the program that is packed into the extension, if there is one. */
async function bundled(context: vscode.ExtensionContext): Promise<string | undefined> {
  const path = context.asAbsolutePath(process.platform === "win32" ? "bin/xqtc.exe" : "bin/xqtc");
  try {
    const runnable = process.platform === "win32" || ((await stat(path)).mode & 0o100) !== 0;
    await (runnable ? stat(path) : chmod(path, 0o755)); // a package that was made on Windows has no modes
    return path;
  } catch {
    return undefined;
  }
}

/** Opens a counter-example beside its query, and leaves the cursor where it is. */
async function showBeside(params: ShowDocumentParams): Promise<ShowDocumentResult> {
  await vscode.window.showTextDocument(vscode.Uri.parse(params.uri), {
    viewColumn: vscode.ViewColumn.Beside,
    preserveFocus: true,
    preview: true,
  });
  return { success: true };
}
