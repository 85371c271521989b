"""The actions by which a configuration steers the conversation. Each becomes orders for the recogniser's task."""

from collections.abc import Callable
from typing import Any

import esphome.codegen as cg
import esphome.config_validation as cv
from esphome import automation
from esphome.const import CONF_DURATION, CONF_ID

from .names import NAMES, group_name, intent_name, phrase_name, slot_index, slot_values

Config = dict[str, Any]
Arguments = list[tuple[Any, str]]
Target = tuple[str, int, int]
"""An order, and the indexes of what it is about."""

lifter_ns = cg.esphome_ns.namespace("lifter_voice")
LifterComponent = lifter_ns.class_("LifterComponent", cg.Component)
SteerAction = lifter_ns.class_("SteerAction", automation.Action)
IsAwakeCondition = lifter_ns.class_("IsAwakeCondition", automation.Condition)
Order = lifter_ns.enum("Order", is_class=True)

ALL = FOR_GOOD = -1
USUAL_TIME = 0
PARENT = cv.Schema({cv.GenerateID(): cv.use_id(LifterComponent)})


def register(name: str, schema: object, targets: Callable[[Config], list[Target]], value: Callable[[Config], Any]) -> None:
    async def to_code(config: Config, action_id: object, template_arg: object, args: Arguments) -> object:
        action = cg.new_Pvariable(action_id, template_arg)
        await cg.register_parented(action, config[CONF_ID])
        for order, first, second in targets(config):
            cg.add(action.add_target(getattr(Order, order), first, second))
        cg.add(action.set_value(await cg.templatable(value(config), args, cg.int32)))
        return action

    automation.register_action(f"lifter.{name}", SteerAction, schema, synchronous=True)(to_code)


def register_plain(name: str, order: str, value: int = 0) -> None:
    register(name, automation.maybe_simple_id(PARENT), lambda _: [(order, 0, 0)], lambda _: value)


def duration(value: object) -> int:
    if value == "forever":
        return FOR_GOOD
    period = cv.All(cv.positive_not_null_time_period, cv.Range(max=cv.TimePeriod(hours=1)))(value)
    return int(period.total_milliseconds)


def listed_values(config: object) -> dict[str, str]:
    values = slot_values(config)
    for name in values:
        if NAMES["slots"][slot_index(name)]["numeric"]:
            raise cv.Invalid(f'"{name}" holds numbers, and only the values of a list can be switched.')
    return values


def switched(config: Config) -> list[Target]:
    """With nothing named, it is every intent."""
    targets = [
        (order, NAMES[key].index(name), 0)
        for key, order in (("intents", "COMMAND"), ("groups", "GROUP"), ("phrases", "PHRASE"))
        for name in config.get(key, [])
    ]
    for name, value in config.get("slots", {}).items():
        targets.append(("VALUE", slot_index(name), NAMES["slots"][slot_index(name)]["values"].index(value)))
    return targets or [("COMMAND", ALL, 0)]


def sensitive(config: Config) -> list[Target]:
    if "phrase" in config:
        return [("PHRASE_SENSITIVITY", NAMES["phrases"].index(config["phrase"]), 0)]
    return [("SENSITIVITY", 0, 0)]


async def is_awake_to_code(config: Config, condition_id: object, template_arg: object, _: Arguments) -> object:
    condition = cg.new_Pvariable(condition_id, template_arg)
    await cg.register_parented(condition, config[CONF_ID])
    return condition


SWITCHES = automation.maybe_simple_id(
    PARENT.extend(
        {
            cv.Optional("intents"): cv.ensure_list(intent_name),
            cv.Optional("groups"): cv.ensure_list(group_name),
            cv.Optional("phrases"): cv.ensure_list(phrase_name),
            cv.Optional("slots"): listed_values,
        }
    )
)
SENSITIVITY = PARENT.extend(
    {cv.Required("sensitivity"): cv.templatable(cv.int_range(0, 100)), cv.Optional("phrase"): phrase_name}
)
WAKE = automation.maybe_simple_id(PARENT.extend({cv.Optional(CONF_DURATION): duration}))

register("enable", SWITCHES, switched, lambda _: 1)
register("disable", SWITCHES, switched, lambda _: 0)
register("set_sensitivity", automation.maybe_conf("sensitivity", SENSITIVITY), sensitive, lambda one: one["sensitivity"])
register("wake", WAKE, lambda _: [("WAKE", 0, 0)], lambda config: config.get(CONF_DURATION, USUAL_TIME))
register_plain("sleep", "SLEEP")
register_plain("hold", "HOLD", 1)
register_plain("resume", "HOLD", 0)
register_plain("start_talking", "TALK", 1)
register_plain("stop_talking", "TALK", 0)
automation.register_condition("lifter.is_awake", IsAwakeCondition, automation.maybe_simple_id(PARENT))(is_awake_to_code)
