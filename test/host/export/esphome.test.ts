import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { packagePath } from "../../../device/package-root.js";
import { exportModel, loadModel, writeWav } from "../../../host/index.js";
import { mustRun } from "../../support/c.js";
import { scratchFolder } from "../../support/cli.js";
import { needPrograms, needPythonPackages } from "../../support/needs.js";
import { KITCHEN, RATE, scene, typedModel } from "../../support/typed.js";

const HOSTILE = 'Lamp "${x}" $y <% z %> \\ */ é😀: #';

async function exported(model, options = {}) {
  const folder = scratchFolder();
  await exportModel(model, "esphome", folder, options);
  return folder;
}

function esphome(cwd, ...args) {
  const { status, stdout, stderr } = spawnSync("python3", ["-B", "-m", "esphome", ...args], { cwd, encoding: "utf8" });
  return { status, output: stdout + stderr };
}

/** Returns the folder of the C++. */
function generate(folder, name) {
  const { status, output } = esphome(folder, "compile", "--only-generate", `${name}.yaml`);
  assert.equal(status, 0, output);
  return join(folder, ".esphome/build", name, "src");
}

const HOST = `
esphome:
  name: trial
host:
external_components:
  - source: components
  - source: ${JSON.stringify(packagePath("test/support/esphome"))}
microphone:
  - platform: wav_microphone
    id: file
    file: heard.wav
lifter:
  id: voice
  sensitivity: 70
  on_wake:
    - then:
        - lambda: printf("wake %s\\n", phrase.c_str());
    - phrase: hello assistant
      then:
        - lambda: puts("handed over");
        - lifter.sleep:
  on_sleep:
    - lambda: puts("sleep");
  on_command:
    - intent: setLight
      slots: { room: lounge, state: on }
      then:
        - lambda: printf("lounge, %s\\n", text.c_str());
        - lifter.wake: { duration: forever }
    - slots: { room: kitchen }
      then:
        - lambda: puts("kitchen");
  on_other_command:
    - lambda: printf("other %s %g %d\\n", intent.c_str(), slots.number("minutes"), confidence > 0 && confidence <= 1);
    - lifter.disable: { slots: { room: kitchen } }
  on_rejected:
    - lambda: if (reason == "disabled") printf("disabled %s %s\\n", intent.c_str(), slots["room"].c_str());
interval:
  - interval: 100ms
    then:
      - if:
          condition:
            lambda: return id(file).has_ended();
          then:
            - lambda: |-
                printf("lost %g\\n", id(voice).lost_seconds());
                id(file).flood();
                printf("flooded %d\\n", id(voice).lost_seconds() > 0.5);
                fflush(stdout);
                _Exit(0);
script:
  - id: the_other_actions
    then:
      - lifter.enable:
      - lifter.disable: { intents: [setTimer], phrases: hey computer }
      - lifter.set_sensitivity: !lambda return 40.0f;
      - lifter.set_sensitivity: { sensitivity: 60, phrase: hey computer }
      - lifter.wake: { duration: 6s }
      - lifter.hold:
      - lifter.resume:
      - lifter.start_talking:
      - lifter.stop_talking:
      - wait_until:
          lifter.is_awake:
`;

describe("an export for ESPHome", () => {
  let model;
  before(async () => (model = await typedModel(KITCHEN, { wake: ["hey computer", "hello assistant"] })));

  it("has an example that switches a pin by the model's own commands, and keeps the user's edits", async () => {
    const folder = await exported(model, { sensitivity: 35 });
    const { lifter } = parse(readFileSync(join(folder, "lifter.yaml"), "utf8"), { logLevel: "silent" });
    const pins = lifter.on_command.map(({ intent, slots, then }) => [intent, slots.state, ...Object.keys(then[0])]);
    assert.deepEqual(pins, [
      ["setLight", "true", "switch.turn_on"],
      ["setLight", "false", "switch.turn_off"],
    ]);
    assert.deepEqual([lifter.on_wake[0].phrase, lifter.sensitivity], ["hello assistant", 35]);
    const kept = (await exportModel(model, "esphome", folder)).filter(({ kept }) => kept);
    assert.deepEqual(
      kept.map(({ path }) => path.slice(folder.length + 1)),
      ["lifter.yaml", "secrets.yaml"],
    );
  });

  describe("under the real esphome", () => {
    before(function () {
      needPythonPackages(this, "esphome");
    });

    it("is valid for an ESP32, and its code is generated", async () => {
      const main = readFileSync(join(generate(await exported(model), "lifter"), "main.cpp"), "utf8");
      for (const call of [
        'set_name("setLight")',
        "conversation.process",
        'set_name("hello assistant")',
        "Order::HOLD",
      ]) {
        assert.ok(main.includes(call), call);
      }
    });

    it("keeps the user's text as text", async () => {
      const intents = { [HOSTILE]: { data: [{ sentences: ["light the lamp"], slots: { [HOSTILE]: HOSTILE } }] } };
      const folder = await exported(await typedModel(JSON.stringify({ intents })));
      const main = readFileSync(join(generate(folder, "lifter"), "main.cpp"), "utf8");
      const [, literal] = /^ +\w+->set_name\("(.*)"\);$/m.exec(main);
      const bytes = literal.replace(/\\(\d{3})/g, (_, octal) => String.fromCharCode(parseInt(octal, 8)));
      assert.equal(Buffer.from(bytes, "latin1").toString(), HOSTILE);
    });

    it("serves a whole-word model, and names the nearest to a misspelt intent", async () => {
      const folder = await exported(await loadModel());
      assert.equal(esphome(folder, "config", "lifter.yaml").status, 0);
      const path = join(folder, "lifter.yaml");
      writeFileSync(path, readFileSync(path, "utf8").replace(/intent: .*/, "intent: sevn"));
      assert.match(esphome(folder, "config", "lifter.yaml").output, /no intent "sevn". The nearest is "seven"/);
    });

    it("holds a conversation on the host platform, fed at a microphone's pace", async function () {
      needPrograms(this, "gcc", "g++", "flite");
      this.timeout(600_000);
      const folder = await exported(model);
      const spoken = ["hey computer", "turn on the living room light", "set a timer for twenty five minutes"];
      spoken.push("switch off the kitchen light", "hello assistant");
      await writeWav(join(folder, "heard.wav"), {
        rate: RATE,
        samples: await scene(1, ...spoken.flatMap((text) => [text, 1.5])),
      });
      writeFileSync(join(folder, "trial.yaml"), HOST);
      const cwd = generate(folder, "trial");
      const sources = (pattern) => readdirSync(cwd, { recursive: true }).filter((name) => pattern.test(name));
      mustRun("gcc", ["-c", "-Os", "-Wall", "-Werror", ...sources(/\.c$/)], { cwd });
      mustRun("g++", ["-std=gnu++20", "-DUSE_HOST", "-I.", "-pthread", ...sources(/\.(cpp|o)$/), "-o", "trial"], {
        cwd,
      });
      const env = { ...process.env, HOME: folder, ESPHOME_PREFDIR: folder };
      assert.deepEqual(
        String(mustRun(join(cwd, "trial"), [], { cwd: folder, env }))
          .trim()
          .split("\n"),
        [
          "wake hey computer",
          "lounge, turn on the living room light",
          "other setTimer 25 1",
          "disabled setLight kitchen",
          "wake hello assistant",
          "handed over",
          "sleep",
          "lost 0",
          "flooded 1",
        ],
      );
    });
  });
});
