import assert from "node:assert/strict";
import { once } from "node:events";
import * as fs from "node:fs";
import { request } from "node:http";
import { createServer } from "node:net";
import { join, relative } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { unzipSync } from "fflate";
import { exportModel, loadModel, parseModel, readAudio, readDataset, startStudio } from "../../../host/index.js";
import { lifter, scratchFolder } from "../../support/cli.js";
import { needPrograms } from "../../support/needs.js";
import { whistledWords } from "../../support/speech.js";
import { runStudio } from "../../support/studio.js";

const filesIn = (folder) =>
  fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => fs.lstatSync(join(folder, name)).isFile())
    .sort();
const tone = (pitch) => Int16Array.from({ length: 4000 }, (_, at) => 5000 * Math.sin(at * pitch));
const bytesOf = (samples) => Buffer.from(samples.buffer);

describe("the studio's server", () => {
  const faults = [];
  let studio, address, around, folder, outside;

  /** `path` is sent as it is. Unless it starts with a slash, it follows the token. */
  function ask(method, path, { body = undefined, headers = {} } = {}) {
    const { hostname, port, pathname } = address;
    return new Promise((resolve, reject) => {
      const options = { hostname, port, method, headers, agent: false, path: path[0] === "/" ? path : pathname + path };
      const sent = request(options, async (response) => {
        const bytes = Buffer.concat(await response.toArray());
        resolve({ status: response.statusCode, headers: response.headers, bytes, text: String(bytes) });
      });
      sent.on("error", reject);
      if (typeof body === "function") body(sent);
      else sent.end(body);
    });
  }
  const state = async () => JSON.parse((await ask("GET", "state")).text);
  const addTake = (word, pitch = 0.3) =>
    ask("POST", `take?word=${encodeURIComponent(word)}`, { body: bytesOf(tone(pitch)) });
  const saveCommands = async (body) => ask("PUT", `commands?replaces=${(await state()).commands.version}`, { body });
  const order = async (what) =>
    (await ask("POST", "model", { body: JSON.stringify(what) })).text
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));

  before(async () => {
    around = scratchFolder();
    // The name of one starts with the name of the other.
    [folder, outside] = [join(around, "studio"), join(around, "studio-not")];
    fs.mkdirSync(folder);
    studio = await startStudio({ folder, onError: (error) => faults.push(error) });
    address = new URL(studio.address);
  });
  beforeEach(() => {
    for (const path of [folder, outside]) {
      fs.rmSync(path, { recursive: true, force: true });
      fs.mkdirSync(path);
    }
  });
  afterEach(() => assert.deepEqual(faults.splice(0), []));
  after(() => studio?.close());

  it("listens on the loopback address alone", function () {
    assert.equal(address.hostname, "127.0.0.1");
    if (process.platform !== "linux") return;
    const port = Number(address.port).toString(16).toUpperCase().padStart(4, "0");
    const sockets = ["tcp", "tcp6"].map((name) => `/proc/self/net/${name}`).filter((path) => fs.existsSync(path));
    const table = sockets.map((path) => fs.readFileSync(path, "utf8")).join("");
    const bound = [...table.matchAll(new RegExp(`: (\\w+):${port} \\w+:0000 0A`, "g"))];
    assert.deepEqual(
      bound.map((match) => match[1]),
      ["0100007F"],
    );
  });

  it("serves nothing, and writes nothing, without its token", async () => {
    const token = address.pathname.slice(1, -1);
    assert.match(token, /^[0-9a-f]{32}$/);
    const nearly = token.slice(0, -1) + (token.endsWith("0") ? "1" : "0");
    for (const start of ["/", "//", `/${nearly}/`, `/${token.slice(1)}/`, `/${token}0/`]) {
      for (const name of ["", "main.js", "state"]) assert.equal((await ask("GET", start + name)).status, 403);
      const { status, text } = await ask("POST", `${start}take?word=up`, { body: "ab" });
      assert.deepEqual([status, text.includes(token)], [403, false]);
    }
    assert.deepEqual(filesIn(around), []);
    const { status, headers } = await ask("GET", "");
    assert.equal(status, 200);
    assert.match(headers["content-security-policy"], /default-src 'none'.*frame-ancestors 'none'/);
    for (const name of ["package.json", "../state", "constructor"]) assert.equal((await ask("GET", name)).status, 404);
  });

  it("refuses another Host or Origin, even with the token", async () => {
    const { port, origin } = address;
    const write = async (headers) => (await ask("POST", "take?word=up", { body: "ab", headers })).status;
    for (const host of [`studio.example:${port}`, `127.0.0.1.example:${port}`, "127.0.0.1", `localhost:${+port + 1}`])
      assert.equal(await write({ host, origin: `http://${host}` }), 403, host);
    for (const other of ["http://studio.example", "null", `http://127.0.0.1:${+port + 1}`, `${origin}.example`])
      assert.equal(await write({ origin: other }), 403, other);
    assert.deepEqual(filesIn(around), []);
    assert.equal(await write({ origin }), 200);
    assert.equal(await write({ host: `localhost:${port}`, origin: `http://localhost:${port}` }), 200);
  });

  it("limits each upload, whether or not it declares its length", async () => {
    for (const [method, path, most] of [
      ["POST", "take?word=up", 320_000],
      ["PUT", "commands", 1_000_000],
      ["PUT", "settings", 16384],
      ["POST", "model", 16384],
      ["POST", "download?target=c", 1 << 24],
    ]) {
      // Neither request is ever ended, so the answer cannot have waited for it.
      const declared = await ask(method, path, {
        headers: { "content-length": most + 1 },
        body: (sent) => sent.flushHeaders(),
      });
      const streamed = await ask(method, path, { body: (sent) => sent.write(Buffer.alloc(most + 1)) });
      assert.deepEqual([declared.status, streamed.status], [413, 413], path);
      assert.match(streamed.text, /over the limit of [\d,]+ bytes/);
    }
    assert.deepEqual(filesIn(around), []);
    assert.equal((await ask("POST", "take?word=up", { body: Buffer.alloc(320_000) })).status, 200);
    for (let take = 2; take <= 2000; take++) fs.writeFileSync(join(folder, `takes/up/take-${take}.wav`), "");
    assert.match((await addTake("down")).text, /it has 2,000 takes already/);
  });

  it("keeps nothing of an upload that breaks off, and explains one that makes no sense", async () => {
    const breakOff = (sent) => sent.write(Buffer.alloc(1000), () => setTimeout(() => sent.destroy(), 50));
    await assert.rejects(ask("POST", "take?word=up", { headers: { "content-length": 2000 }, body: breakOff }));
    for (const [method, path, body, message] of [
      ["POST", "take?word=up", "abc", /no whole samples/],
      ["PUT", "settings", "{", /Invalid JSON/],
      ["POST", "model", '{"kind":"steam"}', /steam/],
      ["POST", "download?target=c", "text", /not a Lifter model/],
      ["POST", "download?target=steam", (await loadModel()).bytes, /steam/],
    ]) {
      const { status, text } = await ask(method, path, { body });
      assert.equal(status, 400);
      assert.match(text, message);
    }
    assert.deepEqual(filesIn(around), []);
  });

  it("makes a word a folder's name as it is, or refuses it", async () => {
    for (const word of [
      "",
      " ",
      "..",
      "../up",
      "a/b",
      "a\\b",
      outside,
      ".removed",
      "a\0b",
      "<b>",
      "__MACOSX",
      "é".repeat(101),
    ])
      assert.match((await addTake(word)).text, /cannot name a word's folder/, word);
    assert.deepEqual(filesIn(around), []);
    const words = ["$(date) & 'so'", "%2e%2e", "-rf", "مرحبا", "café"];
    for (const word of words) assert.equal((await addTake(` ${word.normalize("NFD")}\n`)).status, 200);
    const read = await readDataset(join(folder, "takes"));
    assert.deepEqual(read.map((entry) => entry.words.join(" ")).sort(), words.sort());
  });

  it("never writes over a take, and keeps one that is removed", async () => {
    fs.mkdirSync(join(folder, "takes/up"), { recursive: true });
    fs.writeFileSync(join(folder, "takes/up/001.wav"), "mine");
    const pitches = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6];
    // A second studio in the same folder knows nothing of the first one's turns.
    const other = await startStudio({ folder });
    const answers = await Promise.all(
      pitches.map(async (pitch, at) => {
        const target = `${at % 2 ? other.address : studio.address}take?word=up`;
        return (await fetch(target, { method: "POST", body: bytesOf(tone(pitch)) })).json();
      }),
    ).finally(() => other.close());
    for (const [at, { take }] of answers.entries())
      assert.deepEqual(await readAudio(join(folder, "takes", take)), { rate: 16000, samples: tone(pitches[at]) });
    assert.equal(filesIn(folder).length, 7);

    for (const pitch of [0.7, 0.8]) {
      assert.equal(JSON.parse((await addTake("down", pitch)).text).take, "down/001.wav");
      assert.equal((await ask("DELETE", "take?name=down/001.wav")).status, 200);
    }
    assert.deepEqual((await readAudio(join(folder, "takes/.removed/down/001.wav"))).samples, tone(0.7));
    assert.deepEqual((await readAudio(join(folder, "takes/.removed/down/002.wav"))).samples, tone(0.8));
    assert.equal((await readDataset(join(folder, "takes"), { onWarning: assert.fail })).length, 7);
    assert.equal(fs.readFileSync(join(folder, "takes/up/001.wav"), "utf8"), "mine");
  });

  it("reads and removes only the takes that it lists", async () => {
    await addTake("up");
    for (const path of [join(outside, "other.wav"), join(folder, "other.wav")]) {
      fs.copyFileSync(join(folder, "takes/up/001.wav"), path);
      for (const name of [path, relative(join(folder, "takes"), path), "up", ""]) {
        for (const method of ["GET", "DELETE"]) assert.equal((await ask(method, `take?name=${name}`)).status, 404);
      }
    }
    assert.equal(filesIn(around).length, 3);
    assert.deepEqual((await ask("GET", "take?name=up/001.wav")).bytes, fs.readFileSync(join(folder, "other.wav")));
  });

  it("follows no link out of its folder to write", async () => {
    const refused = async (answer) => assert.match((await answer).text, /a link leads it out/);
    const link = (name, target) => fs.symlinkSync(join(outside, target), join(folder, name));
    fs.writeFileSync(join(outside, "001.wav"), "theirs");
    link("takes", ".");
    await refused(addTake("up"));
    fs.rmSync(join(folder, "takes"));
    await addTake("down");
    link("takes/up", ".");
    link("takes/.removed", ".");
    link("commands.txt", "001.wav");
    link("lifter-studio.json", "not-there-yet");
    await refused(addTake("up"));
    await refused(ask("DELETE", "take?name=up/001.wav"));
    await refused(ask("DELETE", "take?name=down/001.wav"));
    await refused(saveCommands("lights on"));
    await refused(ask("PUT", "settings", { body: '{"kind":"train","wake":""}' }));
    assert.deepEqual(fs.readdirSync(outside), ["001.wav"]);
    assert.equal(fs.readFileSync(join(outside, "001.wav"), "utf8"), "theirs");
  });

  it("edits the command file that is there, but not over a change from outside, nor one that it cannot read", async () => {
    const path = join(folder, "commands.yaml");
    fs.writeFileSync(path, "first");
    const { name, version } = (await state()).commands;
    fs.writeFileSync(path, "second");
    assert.equal((await ask("PUT", `commands?replaces=${version}`, { body: "third" })).status, 412);
    assert.deepEqual([name, fs.readFileSync(path, "utf8")], ["commands.yaml", "second"]);
    await saveCommands("third");
    assert.equal(fs.readFileSync(path, "utf8"), "third");
    fs.writeFileSync(path, Buffer.from("caf\xe9 au lait", "latin1"));
    assert.match((await state()).commands.problem, /^commands.yaml: line 1 is not UTF-8/);
    assert.equal((await saveCommands("fourth")).status, 412);
  });

  it("makes a picture's model for every method that compensates the features, and says why it cannot build", async () => {
    for (const { name } of (await state()).methods.filter(({ side }) => side === "feature"))
      assert.ok((await order({ kind: "features", method: name })).at(-1).model, name);
    assert.match((await order({ kind: "train", wake: "" }))[0].error, /^takes: there are none/);
  });

  it("gives either kind of model its wake phrase", async () => {
    fs.cpSync(whistledWords(3), join(folder, "takes"), { recursive: true });
    const trained = (await order({ kind: "train", wake: "up", method: "none" })).at(-1);
    fs.rmSync(join(folder, "takes"), { recursive: true });
    const compiled = (await order({ kind: "compile", wake: " hey computer " })).at(-1);
    const wakeOf = ({ model }) => parseModel(Buffer.from(model, "base64")).wake;
    assert.deepEqual([trained, compiled].map(wakeOf), ["up", "hey computer"]);
  });

  it("gives up a build when the page leaves", async () => {
    fs.cpSync(whistledWords(30), join(folder, "takes"), { recursive: true });
    const threads = () => process.report.getReport().workers.length;
    const before = threads();
    const response = await fetch(`${studio.address}model`, { method: "POST", body: '{"kind":"train","wake":""}' });
    const reader = response.body.getReader();
    while (!String(Buffer.from((await reader.read()).value)).includes("progress"));
    assert.equal(threads(), before + 1);
    await reader.cancel();
    await sleep(500);
    assert.equal(threads(), before);
  });

  for (const target of ["c", "pico"]) {
    it(`hands over what \`export --target ${target}\` writes`, async function () {
      if (target === "pico") needPrograms(this, "arm-none-eabi-gcc");
      const model = await loadModel();
      const { bytes } = await ask("POST", `download?target=${target}&sensitivity=30&microphone=i2s`, {
        body: model.bytes,
      });
      await exportModel(model, target, outside, target === "pico" ? { sensitivity: 30, microphone: "i2s" } : {});
      if (target === "pico") return assert.ok(bytes.equals(fs.readFileSync(join(outside, "lifter.uf2"))));
      const files = unzipSync(bytes);
      assert.deepEqual(
        Object.keys(files).sort(),
        filesIn(outside).map((name) => `lifter-c/${name}`),
      );
      for (const name of filesIn(outside))
        assert.ok(fs.readFileSync(join(outside, name)).equals(files[`lifter-c/${name}`]), name);
    });
  }
});

describe("lifter studio", () => {
  it("says when its port is taken, and otherwise prints its address, opens it, and stops on Ctrl-C", async function () {
    needPrograms(this, "sh");
    const [folder, programs] = [scratchFolder(), scratchFolder()];
    const taken = createServer().listen(0, "127.0.0.1");
    await once(taken, "listening");
    const port = String(taken.address().port);
    const { status, stderr } = lifter(["studio", "--no-open", "--port", port], { cwd: folder });
    await once(taken.close(), "close");
    assert.equal(status, 1);
    assert.match(stderr, /^lifter: port \d+: another program is using it\. [^\n]*\n$/);

    // Only on Linux can a script stand in for the user's browser.
    const opens = process.platform === "linux";
    const [browser, opened] = [join(programs, "browser"), join(programs, "opened")];
    fs.writeFileSync(browser, `#!/bin/sh\necho "$1" > '${opened}.part' && mv '${opened}.part' '${opened}'\n`, {
      mode: 0o755,
    });
    const env = { PATH: process.env.PATH, CI: process.env.CI, BROWSER: browser };
    const { address, stop } = await runStudio(folder, ["--port", port, ...(opens ? [] : ["--no-open"])], env);
    try {
      assert.match(address, new RegExp(`^http://127\\.0\\.0\\.1:${port}/\\w+/$`));
      assert.match(await (await fetch(address)).text(), /<title>Lifter studio/);
      for (let wait = 0; opens && wait < 300 && !fs.existsSync(opened); wait++) await sleep(100);
      if (opens) assert.equal(fs.readFileSync(opened, "utf8"), `${address}\n`);
    } finally {
      assert.equal(await stop(), 0);
    }
    assert.deepEqual(fs.readdirSync(folder), []);
  });
});
