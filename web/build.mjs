// Bundles the dashboard, and copies the offline API pages and the licences beside it.
import { build } from "esbuild";
import { copyFile, mkdir, readFile, writeFile } from "node:fs/promises";

const out = "wavebasin_web/static";
const swagger = "node_modules/swagger-ui-dist";
const bundled = ["preact", "@preact/signals", "@preact/signals-core", "uplot", "swagger-ui-dist"];

await mkdir(`${out}/swagger`, { recursive: true });
const { outputFiles } = await build({
  entryPoints: { app: "src/main.tsx" },
  outdir: out,
  bundle: true,
  minify: true,
  target: ["chrome111", "firefox115", "safari16.4"],
  write: false,
});

// A content hash in each address keeps a browser from running an old page after an upgrade.
let page = await readFile("src/index.html", "utf8");
for (const file of outputFiles) {
  const name = file.path.split(/[\\/]/).at(-1);
  await writeFile(file.path, file.contents);
  page = page.replace(`/${name}"`, `/${name}?v=${encodeURIComponent(file.hash)}"`);
}
await writeFile(`${out}/index.html`, page);
await copyFile("src/icon.svg", `${out}/icon.svg`);

for (const name of ["swagger-ui-bundle.js", "swagger-ui-bundle.js.LICENSE.txt", "swagger-ui.css"]) {
  await copyFile(`${swagger}/${name}`, `${out}/swagger/${name}`);
}
const licences = bundled.map(
  async (name) => `${name}\n\n${await readFile(`node_modules/${name}/LICENSE`, "utf8")}`,
);
await writeFile(`${out}/licences.txt`, (await Promise.all(licences)).join("\n\n"));
