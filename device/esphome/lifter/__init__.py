"""Lifter's speech recognition, with the model that this component was exported with."""

import esphome.codegen as cg
import esphome.config_validation as cv
from esphome import automation
from esphome.components import microphone, ota
from esphome.const import CONF_ID, CONF_MICROPHONE, CONF_TRIGGER_ID, PLATFORM_ESP32, PLATFORM_HOST

from .actions import Arguments, Config, LifterComponent, lifter_ns
from .names import NAMES, intent_name, phrase_name, slot_values

DEPENDENCIES = ["microphone"]
SAMPLE_RATE = 16000

Slots = lifter_ns.class_("Slots")
COMMAND: Arguments = [(cg.std_string, "intent"), (Slots, "slots"), (cg.std_string, "text"), (cg.float_, "confidence")]
TRIGGERS: dict[str, tuple[str, Arguments, dict[object, object]]] = {
    "on_command": ("CommandTrigger", COMMAND, {cv.Optional("intent"): intent_name, cv.Optional("slots"): slot_values}),
    "on_other_command": ("CommandTrigger", COMMAND, {}),
    "on_rejected": ("RejectedTrigger", [(cg.std_string, "reason"), *COMMAND], {}),
    "on_wake": ("WakeTrigger", [(cg.std_string, "phrase")], {cv.Optional("phrase"): phrase_name}),
    "on_sleep": ("SleepTrigger", [], {}),
}
"""Each with its class, the variables of its lambdas, and the keys that narrow it."""

CONFIG_SCHEMA = cv.All(
    cv.Schema(
        {
            cv.GenerateID(): cv.declare_id(LifterComponent),
            cv.Optional(CONF_MICROPHONE, default={}): microphone.microphone_source_schema(),
            cv.Optional("sensitivity", default=50): cv.int_range(0, 100),
            **{
                cv.Optional(key): automation.validate_automation(
                    {cv.GenerateID(CONF_TRIGGER_ID): cv.declare_id(lifter_ns.class_(name, automation.Trigger)), **keys}
                )
                for key, (name, _, keys) in TRIGGERS.items()
            },
        }
    ).extend(cv.COMPONENT_SCHEMA),
    cv.only_on([PLATFORM_ESP32, PLATFORM_HOST]),
)

FINAL_VALIDATE_SCHEMA = cv.Schema(
    {cv.Required(CONF_MICROPHONE): microphone.final_validate_microphone_source_schema("lifter", sample_rate=SAMPLE_RATE)},
    extra=cv.ALLOW_EXTRA,
)


async def to_code(config: Config) -> None:
    source = await microphone.microphone_source_to_code(config[CONF_MICROPHONE])
    component = cg.new_Pvariable(config[CONF_ID], source, config["sensitivity"], NAMES["kind"] == "wake-phrase")
    await cg.register_component(component, config)
    ota.request_ota_state_listeners()
    for key, (_, variables, _) in TRIGGERS.items():
        for conf in config.get(key, []):
            trigger = cg.new_Pvariable(conf[CONF_TRIGGER_ID])
            if name := conf.get("intent", conf.get("phrase")):
                cg.add(trigger.set_name(name))
            for slot, value in conf.get("slots", {}).items():
                cg.add(trigger.require(slot, value))
            cg.add(getattr(component, key)(trigger))
            await automation.build_automation(trigger, variables, conf)
