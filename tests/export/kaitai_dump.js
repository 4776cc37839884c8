// Compiles a .ksy file with the Kaitai compiler, parses a file with the result, and prints every value as JSON.
const fs = require("fs");
const compiler = require("kaitai-struct-compiler");
const KaitaiStream = require("kaitai-struct/KaitaiStream");
const yaml = require("js-yaml");

function plain(value) {
  if (value instanceof Uint8Array || Array.isArray(value)) return Array.from(value, plain);
  if (value === undefined) return null;
  if (typeof value !== "object") return value;
  const names = [...Object.keys(value), ...Object.getOwnPropertyNames(Object.getPrototypeOf(value))];
  const wanted = names.filter((name) => !/^(_|constructor$|step\d)/.test(name));
  return Object.fromEntries(wanted.map((name) => [name.toLowerCase(), plain(value[name])]));
}

async function main(description, data) {
  const ksy = () => yaml.load(fs.readFileSync(description, "utf8"));
  for (const language of ["cpp_stl", "java", "go", "rust"]) await compiler.compile(language, ksy(), null, false);
  const [source] = Object.values(await compiler.compile("javascript", ksy(), null, false));
  const exported = {};
  new Function("exports", "require", "module", source)(exported, require, { exports: exported });
  const [Parser] = Object.values(exported);
  console.log(JSON.stringify(plain(new Parser(new KaitaiStream(fs.readFileSync(data))).records)));
}

main(...process.argv.slice(2)).catch((error) => {
  console.error(String(error));
  process.exit(1);
});
