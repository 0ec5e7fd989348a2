// Builds xqtc-TARGET.vsix for each target that is named, or for this machine.
// XQTC_BINARY names a program to pack, in place of one that Go builds.

import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";

const systems: Record<string, string | undefined> = { linux: "linux", alpine: "linux", darwin: "darwin", win32: "windows" };
const processors: Record<string, string | undefined> = { x64: "amd64", arm64: "arm64" };

/** Bundles the extension, and gathers the licences of the packages that went into it. */
async function bundle(): Promise<void> {
  const { metafile } = await build({
    entryPoints: ["src/extension.ts"], outfile: "dist/extension.js", external: ["vscode"],
    bundle: true, minify: true, metafile: true, platform: "node", target: "node18",
  });
  const folders = new Set(Object.keys(metafile.inputs).flatMap(path => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const notices = [...folders].flatMap(folder =>
    readdirSync(folder).filter(name => /^licen[cs]e/i.test(name)).map(name => `${folder}\n\n${readFileSync(`${folder}/${name}`, "utf8")}`));
  writeFileSync("dist/licences.txt", notices.join("\n\n"));
  copyFileSync("../../LICENSE", "LICENSE");
}

function placeProgram(target: string): void {
  const [system = "", processor = ""] = target.split("-");
  const [GOOS, GOARCH] = [systems[system], processors[processor]];
  if (!GOOS || !GOARCH) throw new Error(`${target} is no target; name one such as linux-x64, darwin-arm64 or win32-x64`);
  const path = GOOS === "windows" ? "bin/xqtc.exe" : "bin/xqtc";
  rmSync("bin", { recursive: true, force: true });
  mkdirSync("bin");
  if (process.env.XQTC_BINARY) {
    copyFileSync(process.env.XQTC_BINARY, path);
    return;
  }
  execFileSync("go", ["build", "-trimpath", "-ldflags=-s -w", "-o", path, "../../cmd/xqtc"], {
    env: { ...process.env, CGO_ENABLED: "0", GOOS, GOARCH }, stdio: "inherit",
  });
}

async function main(named: string[]): Promise<void> {
  if (process.env.XQTC_BINARY && named.length > 1) throw new Error("XQTC_BINARY can serve only one target");
  await bundle();
  for (const target of named.length > 0 ? named : [`${process.platform}-${process.arch}`]) {
    placeProgram(target);
    await createVSIX({ target, packagePath: `xqtc-${target}.vsix`, dependencies: false });
  }
}

main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(String(error));
  process.exitCode = 1;
});
