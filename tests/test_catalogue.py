import ast
from string import Formatter

import catalogue

ERRORS = {"InputError", "UnsolvedError", "Fault", "refuse", "faults", "fault", "refusal"}


def fields(text):
    return {(name, form) for _, name, form, _ in Formatter().parse(text) if name}


def test_every_message_has_its_spanish_with_the_same_values():
    spanish = catalogue.translations()
    assert [message for message in catalogue.messages() if not spanish.get(message)] == []
    filled = {
        en: es for en, es in spanish.items() if "{" in en and "`" not in en and '{"' not in en
    }
    differing = [en for en, es in filled.items() if fields(en) != fields(es)]
    assert sorted(set(differing) - set(catalogue.of_libraries())) == []


def test_the_catalogue_holds_no_message_that_is_not_used():
    known = {*catalogue.messages(), *catalogue.of_libraries()}
    assert sorted(catalogue.translations().keys() - known) == []


def test_no_error_is_given_a_sentence_in_english_alone():
    def is_prose(node):
        parts = node.values if isinstance(node, ast.JoinedStr) else [node]
        texts = (part.value for part in parts if isinstance(part, ast.Constant))
        return any(isinstance(text, str) and len(text.split()) > 2 for text in texts)

    untranslated = [
        f"{path.name}:{call.lineno}"
        for folder in ("merrules", "plugins")
        for path in (catalogue.ROOT / folder).rglob("*.py")
        for call in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(call, ast.Call)
        and getattr(call.func, "attr", getattr(call.func, "id", "")) in ERRORS
        and any(map(is_prose, call.args))
    ]
    assert untranslated == []
