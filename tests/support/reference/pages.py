"""Each generated file, with what gives its text."""

from . import commands, events, index_list, rulebook_keys

GENERATED = {
    commands.PAGE: commands.page,
    events.PAGE: events.page,
    index_list.PAGE: index_list.index_list,
    rulebook_keys.PAGE: rulebook_keys.page,
    rulebook_keys.SCHEMA: rulebook_keys.schema,
}
