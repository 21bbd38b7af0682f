"""Each generated file, with what gives its text."""

from .. import index_list
from . import commands

GENERATED = {
    commands.PAGE: commands.page,
    index_list.PAGE: index_list.index_list,
}
