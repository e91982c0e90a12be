import ast
from string import Formatter

import catalogue
import phrases

from merrules.locale.errors import translated


def fields(text):
    return {(name, form) for _, name, form, _ in Formatter().parse(text) if name}


def test_every_message_has_its_spanish_with_the_same_values():
    spanish = catalogue.translations()
    assert [message for message in catalogue.messages() if not spanish.get(message)] == []
    assert [en for en, es in spanish.items() if fields(en) != fields(es)] == []


def test_each_phrase_is_recognised_with_its_values_filled_in():
    spanish, values = catalogue.translations(), [f"V{k}" for k in range(9)]
    shown = [en for en, context in catalogue.entries() if context and not en.isalpha()]
    read = {en: translated(en.format(*values), "es") for en in shown if spanish.get(en)}
    assert len(read) > 500
    assert {en: es for en, es in read.items() if es != spanish[en].format(*values)} == {}


def test_an_error_is_found_wherever_its_words_are_kept():
    source = """
REMEDIES = {"a": "Close the file."}
def check(x):
    "Not a message."
    table("from to")
    raise InputError(f"{x} is {'long' if x else 'short'}. Mend {{column}} now. {REMEDIES[x]}")
"""
    found = set(phrases.of_python(ast.parse(source), ()))
    assert found == {"Close the file.", "{0} is long.", "{0} is short.", "Mend {0} now."}


def test_the_catalogue_holds_no_message_that_is_not_used():
    assert catalogue.translations().keys() <= catalogue.messages().keys()
