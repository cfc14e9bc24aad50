import io

from aps_compat import Module
from funlog.errors import Source


def module(text="", library="rat.ap", **options):
    return Module(Source(f"INCLUDE <{library}> {text}", "test.ap"), **options)


def printed(text, library="rat.ap", **options):
    """The words that the program's task prints."""
    output = io.StringIO()
    module(text, library, output=output, **options).run()
    return output.getvalue().split()


def value(expression, declarations="", library="rat.ap"):
    loaded = module(declarations, library)
    return loaded.show(loaded.evaluate(expression))
