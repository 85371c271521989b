from typing import Any

import esphome.codegen as cg
import esphome.config_validation as cv
from esphome.components import audio, microphone, ring_buffer
from esphome.const import CONF_FILE, CONF_ID

# `microphone` loads these two, which ask for an ESP32 and its libraries. The parts that it uses need neither.
ring_buffer.DEPENDENCIES.clear()
audio.CONFIG_SCHEMA = cv.Schema({})
audio.add_idf_component = audio.include_builtin_idf_component = lambda *_, **__: None

WavMicrophone = cg.esphome_ns.namespace("wav_microphone").class_("WavMicrophone", microphone.Microphone, cg.Component)


def with_limits(config: dict[str, Any]) -> dict[str, Any]:
    audio.set_stream_limits(min_channels=1, max_channels=1, min_sample_rate=16000, max_sample_rate=16000)(config)
    return config


CONFIG_SCHEMA = cv.All(
    microphone.MICROPHONE_SCHEMA.extend({cv.GenerateID(): cv.declare_id(WavMicrophone), cv.Required(CONF_FILE): cv.string}),
    with_limits,
)


async def to_code(config: dict[str, Any]) -> None:
    component = cg.new_Pvariable(config[CONF_ID], config[CONF_FILE])
    await cg.register_component(component, config)
    await microphone.register_microphone(component, config)
